# What each release promised. See README.md here.
EXTRA_DIST += tests/release/README.md tests/release/test_header.sh tests/release/test_symbols.sh \
  tests/release/test_module.sh
AM_TESTS_ENVIRONMENT += export CC='$(CC)' FC='$(FC)';

TESTS += tests/release/test_header.sh
if WITH_SHARED_LIBRARY
TESTS += tests/release/test_symbols.sh
if WITH_FORTRAN
TESTS += tests/release/test_module.sh
endif
endif

include tests/release/1.0.0/local.mk
