librowmerge_core_la_SOURCES += \
  src/statistics/cofactors/cofactors.c \
  src/statistics/cofactors/projection.c \
  src/statistics/cofactors/s_transformation.c \
  src/statistics/cofactors/variances.c \
  src/statistics/inverse/inverse.c \
  src/statistics/inverse/inverse.h \
  src/statistics/inverse/low_rank.c \
  src/statistics/inverse/noise.c \
  src/statistics/inverse/path.c \
  src/statistics/inverse/path.h \
  src/statistics/inverse/takahashi.c \
  src/statistics/reliability/equation.c \
  src/statistics/reliability/equation.h \
  src/statistics/reliability/leverage.c \
  src/statistics/reliability/leverage.h \
  src/statistics/reliability/locality.c \
  src/statistics/reliability/redundancy.c \
  src/statistics/state.h \
  src/statistics/statistics.c \
  src/statistics/statistics.h
