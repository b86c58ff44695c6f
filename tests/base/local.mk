check_PROGRAMS += tests/base/test_base
tests_base_test_base_SOURCES = tests/base/test_base.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/base/test_blas
tests_base_test_blas_SOURCES = tests/base/test_blas.c
tests_base_test_blas_LDADD = tests/kernels/libwide.la $(LDADD)

check_PROGRAMS += tests/base/test_tasks
tests_base_test_tasks_SOURCES = tests/base/test_tasks.c

check_PROGRAMS += tests/base/test_quota
tests_base_test_quota_SOURCES = tests/base/test_quota.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/base/test_team
tests_base_test_team_SOURCES = tests/base/test_team.c tests/api/sample.c tests/api/sample.h

check_PROGRAMS += tests/base/test_float_environment
tests_base_test_float_environment_SOURCES = tests/base/test_float_environment.c tests/api/sample.c tests/api/sample.h
