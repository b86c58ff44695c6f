EXTRA_DIST += tests/install/check_installed.sh tests/install/exports.txt tests/install/test_exports.sh

if WITH_SHARED_LIBRARY
TESTS += tests/install/test_exports.sh
endif

if WITH_FORTRAN
INSTALLED_FC = $(FC)
endif
if WITH_PYTHON
INSTALLED_PYTHON = $(PYTHON)
endif

installcheck-local:
	top_srcdir='$(abs_top_srcdir)' bindir='$(bindir)' libdir='$(libdir)' \
	  pkgconfigdir='$(pkgconfigdir)' pythondir='$(pythondir)' \
	  CC='$(CC)' FC='$(INSTALLED_FC)' PYTHON='$(INSTALLED_PYTHON)' \
	  bash $(srcdir)/tests/install/check_installed.sh
