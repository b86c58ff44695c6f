RANDOM_PROBLEMS = \
  tests/solve/oracle.c \
  tests/solve/oracle.h \
  tests/solve/random_problem.c \
  tests/solve/random_problem.h

SOLVE_TESTS = tests/solve/test_hard tests/solve/test_mixes tests/solve/test_null_space tests/solve/test_shapes \
  tests/solve/test_tall
check_PROGRAMS += $(SOLVE_TESTS)
tests_solve_test_hard_SOURCES = tests/solve/test_hard.c tests/solve/cases.h
tests_solve_test_mixes_SOURCES = tests/solve/test_mixes.c tests/solve/cases.h $(RANDOM_PROBLEMS)
tests_solve_test_null_space_SOURCES = tests/solve/test_null_space.c tests/solve/cases.h $(RANDOM_PROBLEMS)
tests_solve_test_shapes_SOURCES = tests/solve/test_shapes.c tests/solve/cases.h
tests_solve_test_tall_SOURCES = tests/solve/test_tall.c

EXTRA_DIST += tests/solve/exact.py tests/solve/test_dense_rows.py tests/solve/test_exact.py \
    tests/solve/test_large_null_space.py
if WITH_PYTHON
TESTS += tests/solve/test_dense_rows.py tests/solve/test_exact.py \
    tests/solve/test_large_null_space.py
endif
