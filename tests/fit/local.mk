check_PROGRAMS += tests/fit/test_fit
tests_fit_test_fit_SOURCES = tests/fit/test_fit.c tests/fit/case.c tests/fit/case.h tests/fit/optimality.c \
  tests/fit/steps.c tests/fit/nonlinear.c

EXTRA_DIST += tests/bindings/test_fitting.py
if WITH_PYTHON
TESTS += tests/bindings/test_fitting.py
endif
