## These sources are compiled once per variant; kernels/vector.h lists the variants.
kernel_sources = \
	kernels/rows.c \
	kernels/solve_backward.c \
	kernels/solve_forward.c \
	kernels/table.c \
	kernels/variant.h \
	kernels/vector.h

noinst_LTLIBRARIES += kernels/libgeneric.la
kernels_libgeneric_la_SOURCES = $(kernel_sources) kernels/kernels.h kernels/select.c
kernels_libgeneric_la_CPPFLAGS = $(AM_CPPFLAGS)
librowmerge_core_la_LIBADD += kernels/libgeneric.la

if HAVE_AVX2
noinst_LTLIBRARIES += kernels/libavx2.la
kernels_libavx2_la_SOURCES = $(kernel_sources)
kernels_libavx2_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_AVX2 -mavx2 -mfma
kernels_libgeneric_la_CPPFLAGS += -DRM_WITH_AVX2
librowmerge_core_la_LIBADD += kernels/libavx2.la
endif

if HAVE_AVX512
noinst_LTLIBRARIES += kernels/libavx512.la
kernels_libavx512_la_SOURCES = $(kernel_sources)
kernels_libavx512_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_AVX512 -mavx512f -mavx512dq -mavx512vl -mfma
kernels_libgeneric_la_CPPFLAGS += -DRM_WITH_AVX512
librowmerge_core_la_LIBADD += kernels/libavx512.la
endif
