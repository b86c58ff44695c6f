check_PROGRAMS += tests/factor/test_tasks
TESTS += tests/factor/test_tasks
tests_factor_test_tasks_SOURCES = tests/factor/test_tasks.c
