## The AVX-512 code and tile shapes on the baseline instruction set. Its vectors cross no public boundary,
## so the note on their calling convention does not matter.
check_LTLIBRARIES += tests/kernels/libwide.la
tests_kernels_libwide_la_SOURCES = $(kernel_sources) tests/kernels/variants.h
tests_kernels_libwide_la_CFLAGS = $(AM_CFLAGS) -DRM_VARIANT_WIDE -Wno-psabi

check_PROGRAMS += tests/kernels/test_kernels
tests_kernels_test_kernels_SOURCES = tests/kernels/test_kernels.c
tests_kernels_test_kernels_LDADD = tests/kernels/libwide.la $(LDADD)
