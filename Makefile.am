# One non-recursive build. Each folder lists its own files in a fragment, included below.

ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/src \
  -I$(top_srcdir)/kernels -I$(top_srcdir)/tests $(DEPENDENCY_CPPFLAGS) $(CHECK_CFLAGS)
# Without contraction, a fused multiply-add appears only where the source asks for one, so
# compensated sums stay exact under every compiler.
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -fno-semantic-interposition \
  $(OPENMP_CFLAGS) $(WARNING_CFLAGS)
# Run paths go on each final link, since libtool does not hand them on from the core.
AM_LDFLAGS = $(DEPENDENCY_LDFLAGS)

include_HEADERS = include/rowmerge.h
pkgconfig_DATA = rowmerge.pc

# The core holds all the code. Tests link it to reach internal functions; the installed
# library wraps it and exports the public ones alone.
noinst_LTLIBRARIES = librowmerge_core.la
librowmerge_core_la_SOURCES =
librowmerge_core_la_LIBADD = $(DEPENDENCY_LIBS) -lm

lib_LTLIBRARIES = librowmerge.la
librowmerge_la_SOURCES =
librowmerge_la_LIBADD = librowmerge_core.la
librowmerge_la_LDFLAGS = $(AM_LDFLAGS) -version-info $(LIBRARY_VERSION) -no-undefined \
  -export-symbols-regex '^rowmerge_'

# What a test program links unless it says otherwise.
LDADD = tests/support/libsupport.la librowmerge_core.la $(CHECK_LIBS)

TEST_EXTENSIONS = .sh .py
SH_LOG_COMPILER = bash
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export ROWMERGE='$(abs_top_builddir)/rowmerge' \
  ROWMERGE_LIBRARY='$(abs_top_builddir)/.libs/librowmerge.so' \
  PYTHONPATH='$(abs_top_srcdir)/src/bindings/python'"$${PYTHONPATH:+:$$PYTHONPATH}" \
  MPIEXEC='$(MPIEXEC)' top_srcdir='$(abs_top_srcdir)' top_builddir='$(abs_top_builddir)';

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
EXTRA_PROGRAMS =
noinst_HEADERS =
dist_man_MANS =
TESTS = $(check_PROGRAMS) tests/test_layers.sh
CLEANFILES =
EXTRA_DIST = LICENSE run setup.cfg .clang-format .clang-tidy tests/test_layers.sh

include kernels/local.mk
include src/base/local.mk
include src/problem/local.mk
include src/analyze/local.mk
include src/factor/local.mk
include src/solve/local.mk
include src/update/local.mk
include src/statistics/local.mk
include src/io/local.mk
include src/api/local.mk
include src/fit/local.mk
include src/blocks/local.mk
include src/mpi/local.mk
include src/cli/local.mk
include src/bindings/local.mk
include docs/man/local.mk
include docs/examples/local.mk
include perf/local.mk
include tests/support/local.mk
include tests/kernels/local.mk
include tests/base/local.mk
include tests/problem/local.mk
include tests/analyze/local.mk
include tests/factor/local.mk
include tests/solve/local.mk
include tests/update/local.mk
include tests/statistics/local.mk
include tests/io/local.mk
include tests/api/local.mk
include tests/fit/local.mk
include tests/host/local.mk
include tests/blocks/local.mk
include tests/cli/local.mk
include tests/fuzz/local.mk
include tests/bindings/local.mk
include tests/perf/local.mk
include tests/install/local.mk
include tests/release/local.mk

# The manual's pages and pictures.
dist-hook:
	cd $(srcdir) && find docs -maxdepth 2 \( -name '*.md' -o -name '*.svg' -o -name '*.png' \) | \
	  tar -cf - -T - | tar -xf - -C '$(abs_top_builddir)/$(distdir)'
