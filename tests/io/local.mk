reading_sources = tests/io/reading.c tests/io/reading.h

check_PROGRAMS += tests/io/test_decimal
tests_io_test_decimal_SOURCES = tests/io/test_decimal.c $(reading_sources)

check_PROGRAMS += tests/io/test_market
tests_io_test_market_SOURCES = tests/io/test_market.c $(reading_sources)

check_PROGRAMS += tests/io/test_boeing
tests_io_test_boeing_SOURCES = tests/io/test_boeing.c $(reading_sources)

check_PROGRAMS += tests/io/test_table
tests_io_test_table_SOURCES = tests/io/test_table.c $(reading_sources)

check_PROGRAMS += tests/io/test_text
tests_io_test_text_SOURCES = tests/io/test_text.c $(reading_sources)

check_PROGRAMS += tests/io/test_checkpoint
tests_io_test_checkpoint_SOURCES = tests/io/test_checkpoint.c tests/api/sample.c tests/api/sample.h

EXTRA_DIST += tests/io/version1.checkpoint
