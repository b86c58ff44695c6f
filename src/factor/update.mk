librowmerge_core_la_SOURCES += \
  src/factor/update.c \
  src/factor/update.h \
  src/factor/update_admit.c \
  src/factor/update_reshape.c \
  src/factor/update_rotate.c \
  src/factor/update_route.c \
  src/factor/update_state.h \
  src/factor/update_visits.c \
  src/io/checkpoint_update.c \
  src/solve/update.c \
  src/solve/update.h
