librowmerge_core_la_SOURCES += src/base/blas.c src/base/blas.h
