statistics_samples = tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/statistics/test_mixes
tests_statistics_test_mixes_SOURCES = tests/statistics/test_mixes.c tests/statistics/reference.c \
  tests/statistics/reference.h $(statistics_samples) $(RANDOM_PROBLEMS)

check_PROGRAMS += tests/statistics/test_networks
tests_statistics_test_networks_SOURCES = tests/statistics/test_networks.c $(statistics_samples)

check_PROGRAMS += tests/statistics/test_queries
tests_statistics_test_queries_SOURCES = tests/statistics/test_queries.c $(statistics_samples)

EXTRA_DIST += tests/statistics/adjustments.py tests/statistics/test_adjustment.py
if WITH_PYTHON
TESTS += tests/statistics/test_adjustment.py
endif
