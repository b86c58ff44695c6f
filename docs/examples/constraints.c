/* The three angles of a triangle are measured, one of them less well, and must sum to 180 degrees.
 * A second constraint then contradicts the first, and the library says so. */
#include <math.h>

#include "example.h"

static const int64_t angle[] = {0, 1, 2};
static const double ones[] = {1, 1, 1};

static void constrain_sum(rowmerge_problem *problem, double sum)
{
    check(problem, rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 3, angle, ones, &sum, 1, 0));
}

int main(void)
{
    const double measured[] = {50.01, 60.02, 70.03}, weight[] = {4, 4, 1};
    double x[3];
    rowmerge_problem *problem = create(3);
    check(problem,
          rowmerge_add_triplets(problem, ROWMERGE_EQUATION, 3, 3, angle, angle, ones, measured, weight));
    constrain_sum(problem, 180);
    solve(problem, x);
    printf("angles %.2f %.2f %.2f, sum %.12f\n", x[0], x[1], x[2], x[0] + x[1] + x[2]);
    expect(fabs(x[2] - 69.99) < 1e-10, "the weakest angle should take two thirds of the misclosure");

    constrain_sum(problem, 180.2);
    solve(problem, x);
    int64_t state[2];
    double misfit[2];
    check(problem, rowmerge_dependent_constraints(problem, state, misfit));
    for (int i = 0; i < 2; i++)
        printf("constraint %d is missed by %+.2f\n", i, misfit[i]);
    for (int64_t i = 0; rowmerge_warning(problem, i); i++)
        printf("warning: %s\n", rowmerge_warning(problem, i));
    expect(state[1] == ROWMERGE_CONTRADICTORY && fabs(misfit[1] + 0.1) < 1e-10, "the conflict went unseen");

    rowmerge_destroy(problem);
    return 0;
}
