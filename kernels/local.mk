## These sources are compiled once per variant; kernels/vector.h lists the variants.
kernel_sources = \
  kernels/givens.h \
  kernels/givens_apply.c \
  kernels/givens_plain.c \
  kernels/givens_record.c \
  kernels/givens_reduce.c \
  kernels/householder_apply.c \
  kernels/householder_record.c \
  kernels/householder_reduce.c \
  kernels/lanes.h \
  kernels/method.h \
  kernels/multiply.c \
  kernels/range.h \
  kernels/rows.c \
  kernels/solve_backward.c \
  kernels/solve_forward.c \
  kernels/solve_rows.h \
  kernels/spin.c \
  kernels/steps.h \
  kernels/table.c \
  kernels/variant.h \
  kernels/vector.h

noinst_LTLIBRARIES += kernels/libgeneric.la
kernels_libgeneric_la_SOURCES = $(kernel_sources) kernels/kernels.h kernels/select.c kernels/wide_sum.h
librowmerge_core_la_LIBADD += kernels/libgeneric.la

if HAVE_AVX2
noinst_LTLIBRARIES += kernels/libavx2.la
kernels_libavx2_la_SOURCES = $(kernel_sources)
kernels_libavx2_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_AVX2 $(AVX2_CFLAGS)
librowmerge_core_la_LIBADD += kernels/libavx2.la
endif

if HAVE_AVX512
noinst_LTLIBRARIES += kernels/libavx512.la
kernels_libavx512_la_SOURCES = $(kernel_sources)
kernels_libavx512_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_AVX512 $(AVX512_CFLAGS)
librowmerge_core_la_LIBADD += kernels/libavx512.la
endif

if HAVE_NEON
noinst_LTLIBRARIES += kernels/libneon.la
kernels_libneon_la_SOURCES = $(kernel_sources)
kernels_libneon_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_NEON $(NEON_CFLAGS)
librowmerge_core_la_LIBADD += kernels/libneon.la
endif
