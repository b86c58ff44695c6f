librowmerge_core_la_SOURCES += \
  src/api/add.c \
  src/api/arguments.c \
  src/api/change.c \
  src/api/chi_square.c \
  src/api/direct.h \
  src/api/figures.c \
  src/api/figures.h \
  src/api/figures/solver.c \
  src/api/figures/statistics.c \
  src/api/files.c \
  src/api/get.c \
  src/api/handle.c \
  src/api/handle.h \
  src/api/lstsq.c \
  src/api/matrix.c \
  src/api/matrix.h \
  src/api/matrix_add.c \
  src/api/options.c \
  src/api/residual_norms.c \
  src/api/results.c \
  src/api/solve.c \
  src/api/state.c \
  src/api/state.h \
  src/api/statistics.c \
  src/api/steps.c \
  src/api/update.c \
  src/api/warnings.c
