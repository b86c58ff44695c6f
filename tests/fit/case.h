/* Small random fits, held dense, and the check of their optimality conditions. */
#ifndef ROWMERGE_TESTS_FIT_CASE_H
#define ROWMERGE_TESTS_FIT_CASE_H

#include <stdbool.h>

#include "rowmerge.h"
#include "support/suite.h"

enum { MOST_N = 16, MOST_M = 40, MOST_P = 5, MOST_SIDES = 3 };

/* What a case has. They add up. */
enum {
    BOUNDS = 1 << 0,
    DAMPING = 1 << 1,
    CONSTRAINTS = 1 << 2,
    DEGENERATE =
        1 << 3, /* whole numbers, twin and empty columns, and solutions that just touch their bounds */
    DENSE = 1 << 4,
    GAPS = 1 << 5,
    UNITS = 1 << 6,
    LOSS = 1 << 7,
    CORRELATED = 1 << 8,
    MIXES = 1 << 9
};

typedef struct {
    unsigned mix;
    uint64_t seed;
    int m, n, p, sides;
    /* The constraints follow the equations. */
    double a[MOST_M + MOST_P][MOST_N], b[MOST_SIDES][MOST_M + MOST_P], w[MOST_M + MOST_P];
    double damping[MOST_N], lower[MOST_N], upper[MOST_N], unit[MOST_N];
    double correlation; /* of the equations 2 k and 2 k + 1 */
    const char *loss;
    double threshold;
} fit_case;

#define ok(call) ck_assert_msg((call) == 0, "%s failed", #call)

void case_make(unsigned mix, uint64_t seed, fit_case *c);
rowmerge_problem *case_problem(const fit_case *c);
/* Gives the case to a problem without rows. Returns the first status that is not 0. */
int case_give(const fit_case *c, rowmerge_problem *problem);
/* Checks the solved problem's x, multipliers, weights and figures against the case alone. */
void case_check(const fit_case *c, const rowmerge_problem *problem, const double *x);

double figure(const rowmerge_problem *problem, const char *key);
bool warns(const rowmerge_problem *problem, const char *text);

TCase *optimality_tests(void), *step_tests(void), *nonlinear_tests(void);

#endif
