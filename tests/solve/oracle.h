/* The problem's definition, followed step by step with dense matrices in long double. It shares no code and
 * no method with the library: each goal in turn is met within an orthonormal basis of what is still free. */
#ifndef ROWMERGE_TESTS_ORACLE_H
#define ROWMERGE_TESTS_ORACLE_H

#include "random_problem.h"

typedef struct {
    int rank, constraint_rank;
    double weakest; /* the least pivot taken, among rows of length 1: about one over the condition */
    double *x;      /* columns by sides, column-major; the caller frees it */
} oracle_answer;

oracle_answer oracle_solve(const random_problem *p);

#endif
