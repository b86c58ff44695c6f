check_PROGRAMS += tests/api/test_keys
tests_api_test_keys_SOURCES = tests/api/test_keys.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/api/test_memory
tests_api_test_memory_SOURCES = tests/api/test_memory.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/api/test_steps
tests_api_test_steps_SOURCES = tests/api/test_steps.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/api/test_threads
tests_api_test_threads_SOURCES = tests/api/test_threads.c tests/api/sample.c tests/api/sample.h

TESTS += tests/api/test_environment.sh
EXTRA_DIST += tests/api/test_environment.sh

check_PROGRAMS += tests/api/test_matrix
tests_api_test_matrix_SOURCES = tests/api/test_matrix.c

check_PROGRAMS += tests/api/test_layouts
tests_api_test_layouts_SOURCES = tests/api/test_layouts.c tests/api/sample.c tests/api/sample.h
