reading_sources = tests/io/reading.c tests/io/reading.h

check_PROGRAMS += tests/io/text/test_decimal
tests_io_text_test_decimal_SOURCES = tests/io/text/test_decimal.c $(reading_sources)

check_PROGRAMS += tests/io/market/test_market
tests_io_market_test_market_SOURCES = tests/io/market/test_market.c $(reading_sources)

check_PROGRAMS += tests/io/market/test_octave
tests_io_market_test_octave_SOURCES = tests/io/market/test_octave.c $(reading_sources)

check_PROGRAMS += tests/io/boeing/test_boeing
tests_io_boeing_test_boeing_SOURCES = tests/io/boeing/test_boeing.c $(reading_sources)

check_PROGRAMS += tests/io/table/test_table
tests_io_table_test_table_SOURCES = tests/io/table/test_table.c $(reading_sources)

check_PROGRAMS += tests/io/text/test_text
tests_io_text_test_text_SOURCES = tests/io/text/test_text.c $(reading_sources)

check_PROGRAMS += tests/io/checkpoint/test_checkpoint
tests_io_checkpoint_test_checkpoint_SOURCES = tests/io/checkpoint/test_checkpoint.c tests/api/sample.c tests/api/sample.h

EXTRA_DIST += tests/io/checkpoint/version1.checkpoint

check_PROGRAMS += tests/io/table/test_names
tests_io_table_test_names_SOURCES = tests/io/table/test_names.c $(reading_sources)

check_PROGRAMS += tests/io/numpy/test_numpy
tests_io_numpy_test_numpy_SOURCES = tests/io/numpy/test_numpy.c $(reading_sources)

EXTRA_DIST += tests/io/test_saved.py
if WITH_PYTHON
TESTS += tests/io/test_saved.py
endif
