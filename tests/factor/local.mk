check_PROGRAMS += tests/factor/test_merge
tests_factor_test_merge_SOURCES = tests/factor/test_merge.c
tests_factor_test_merge_LDADD = tests/kernels/libwide.la $(LDADD)

check_PROGRAMS += tests/factor/test_large_fronts
tests_factor_test_large_fronts_SOURCES = tests/factor/test_large_fronts.c
