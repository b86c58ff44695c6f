EXTRA_DIST += tests/install/check_installed.sh tests/install/exports.txt tests/install/test_exports.sh
EXTRA_DIST += tests/install/check_pip.sh tests/install/cmake

if WITH_SHARED_LIBRARY
TESTS += tests/install/test_exports.sh
endif

if WITH_FORTRAN
FC_TO_CHECK = $(FC)
endif
if WITH_PYTHON
PYTHON_TO_CHECK = $(PYTHON)
endif
if WITH_OCTAVE
OCTAVE_TO_CHECK = $(OCTAVE)
endif

installcheck-local:
	top_srcdir='$(abs_top_srcdir)' bindir='$(bindir)' libdir='$(libdir)' \
	  pkgconfigdir='$(pkgconfigdir)' pythondir='$(pythondir)' octavedir='$(octavedir)' \
	  prefix='$(prefix)' includedir='$(includedir)' OCTAVE='$(OCTAVE_TO_CHECK)' \
	  DEPENDENCY_LDFLAGS='$(DEPENDENCY_LDFLAGS)' CC='$(CC)' FC='$(FC_TO_CHECK)' PYTHON='$(PYTHON_TO_CHECK)' \
	  bash $(srcdir)/tests/install/check_installed.sh
