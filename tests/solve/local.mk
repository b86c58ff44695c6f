RANDOM_PROBLEMS = \
	tests/solve/oracle.c \
	tests/solve/oracle.h \
	tests/solve/random_problem.c \
	tests/solve/random_problem.h

check_PROGRAMS += tests/solve/test_mixes
TESTS += tests/solve/test_mixes
tests_solve_test_mixes_SOURCES = tests/solve/test_mixes.c $(RANDOM_PROBLEMS)
