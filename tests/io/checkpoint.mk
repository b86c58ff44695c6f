check_PROGRAMS += tests/io/test_checkpoint
TESTS += tests/io/test_checkpoint
tests_io_test_checkpoint_SOURCES = tests/io/test_checkpoint.c tests/api/sample.c tests/api/sample.h

EXTRA_DIST += tests/io/version1.checkpoint
