librowmerge_core_la_SOURCES += \
  src/base/blas.c src/base/blas.h src/base/blas_blis.c src/base/blas_blis.h
