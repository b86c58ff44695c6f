librowmerge_core_la_SOURCES += \
	src/factor/arena.c \
	src/factor/arena.h \
	src/factor/assemble.c \
	src/factor/equilibrate.c \
	src/factor/factor.c \
	src/factor/factor.h \
	src/factor/front.h \
	src/factor/interchange.c \
	src/factor/keep.c \
	src/factor/layout.c \
	src/factor/layout.h \
	src/factor/numbers.h \
	src/factor/pass.c \
	src/factor/pass.h \
	src/factor/pivot.c \
	src/factor/pivot.h \
	src/factor/renumber.c \
	src/factor/renumber.h \
	src/factor/scale.c \
	src/factor/scale.h \
	src/factor/schedule.c \
	src/factor/spread.c \
	src/factor/tape.c \
	src/factor/tape.h \
	src/factor/tasks.c \
	src/factor/tasks.h
