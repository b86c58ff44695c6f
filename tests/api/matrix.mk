check_PROGRAMS += tests/api/test_matrix
TESTS += tests/api/test_matrix
tests_api_test_matrix_SOURCES = tests/api/test_matrix.c
