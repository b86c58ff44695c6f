check_PROGRAMS += tests/update/test_update
tests_update_test_update_SOURCES = tests/update/test_update.c tests/api/sample.c tests/api/sample.h \
  $(RANDOM_PROBLEMS)

check_PROGRAMS += tests/update/test_update_cases
tests_update_test_update_cases_SOURCES = tests/update/test_update_cases.c tests/api/sample.c \
  tests/api/sample.h
