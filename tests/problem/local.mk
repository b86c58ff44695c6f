check_PROGRAMS += tests/problem/test_covariance
tests_problem_test_covariance_SOURCES = tests/problem/test_covariance.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/problem/test_rows
tests_problem_test_rows_SOURCES = tests/problem/test_rows.c tests/api/sample.c tests/api/sample.h
