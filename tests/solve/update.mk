check_PROGRAMS += tests/solve/test_update
TESTS += tests/solve/test_update
tests_solve_test_update_SOURCES = tests/solve/test_update.c tests/api/sample.c tests/api/sample.h \
  $(RANDOM_PROBLEMS)

check_PROGRAMS += tests/solve/test_update_cases
TESTS += tests/solve/test_update_cases
tests_solve_test_update_cases_SOURCES = tests/solve/test_update_cases.c tests/api/sample.c \
  tests/api/sample.h
