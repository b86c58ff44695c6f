librowmerge_core_la_SOURCES += \
  src/base/blas.c \
  src/base/blas.h \
  src/base/blas_blis.c \
  src/base/blas_blis.h \
  src/base/context.c \
  src/base/context.h \
  src/base/crowding.c \
  src/base/crowding.h \
  src/base/memory.c \
  src/base/memory.h \
  src/base/messages.c \
  src/base/messages.h \
  src/base/options.c \
  src/base/options.h \
  src/base/pages.c \
  src/base/pages.h \
  src/base/parallel.c \
  src/base/parallel.h \
  src/base/progress.c \
  src/base/progress.h \
  src/base/topology.c \
  src/base/topology.h \
  src/base/trace.c \
  src/base/trace.h
