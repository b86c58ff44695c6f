librowmerge_core_la_SOURCES += \
  src/factor/factor.c \
  src/factor/factor.h \
  src/factor/front/assemble.c \
  src/factor/front/front.h \
  src/factor/front/interchange.c \
  src/factor/front/keep.c \
  src/factor/front/pivot.c \
  src/factor/front/pivot.h \
  src/factor/front/spread.c \
  src/factor/memory/first_touch.c \
  src/factor/memory/layout.c \
  src/factor/memory/layout.h \
  src/factor/memory/symbolic.c \
  src/factor/merge/merge.c \
  src/factor/merge/merge.h \
  src/factor/merge/merge_state.h \
  src/factor/merge/record.c \
  src/factor/merge/schedule.c \
  src/factor/merge/tiles.c \
  src/factor/merge/tiles.h \
  src/factor/q/stored_q.c \
  src/factor/renumber.c \
  src/factor/scale.h \
  src/factor/scale/equilibrate.c \
  src/factor/scale/means.c \
  src/factor/scale/scale.c \
  src/factor/stored_q.h
