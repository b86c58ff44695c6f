librowmerge_core_la_SOURCES += \
  src/statistics/cofactors.c \
  src/statistics/equation.c \
  src/statistics/equation.h \
  src/statistics/inverse.c \
  src/statistics/inverse.h \
  src/statistics/inverse_block.c \
  src/statistics/keys.c \
  src/statistics/keys.h \
  src/statistics/leverage.c \
  src/statistics/leverage.h \
  src/statistics/locality.c \
  src/statistics/locality.h \
  src/statistics/low_rank.c \
  src/statistics/noise.c \
  src/statistics/path.c \
  src/statistics/path.h \
  src/statistics/projection.c \
  src/statistics/redundancy.c \
  src/statistics/shift.c \
  src/statistics/state.h \
  src/statistics/statistics.c \
  src/statistics/statistics.h \
  src/statistics/variances.c \
  src/statistics/workers.c \
  src/statistics/workers.h
