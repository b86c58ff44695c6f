EXTRA_DIST += \
  tests/host/common.sh \
  tests/host/load_blis.c \
  tests/host/mock_blis.c \
  tests/host/own_blas.c \
  tests/host/test_blis_configure.sh \
  tests/host/test_blis_loading.sh \
  tests/host/test_entries.sh \
  tests/host/test_own_blas.sh \
  tests/host/test_portable.sh \
  tests/host/test_python_host.py \
  tests/host/test_threads.sh
AM_TESTS_ENVIRONMENT += export CC='$(CC)' DEPENDENCY_CPPFLAGS='$(DEPENDENCY_CPPFLAGS)';

TESTS += tests/host/test_entries.sh tests/host/test_portable.sh

# The sanitizers' builds have no shared library, and could bear neither these limits nor these mocks.
if WITH_SHARED_LIBRARY
TESTS += \
  tests/host/test_blis_configure.sh \
  tests/host/test_blis_loading.sh \
  tests/host/test_own_blas.sh \
  tests/host/test_threads.sh
endif
if WITH_PYTHON
TESTS += tests/host/test_python_host.py
endif
