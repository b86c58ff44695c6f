/* A levelling line from a benchmark, solved five times. Each change repeats only the work it must. */
#include <math.h>

#include "example.h"

enum { POINTS = 100, LAST = POINTS - 1 };

static void add_height(rowmerge_problem *problem, int64_t point, double height, double weight)
{
    const double one = 1;
    check(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, &point, &one, &height, weight, 0));
}

static void add_rise(rowmerge_problem *problem, int64_t from, int64_t to, double rise)
{
    const int64_t ends[] = {from, to};
    const double signs[] = {-1, 1};
    check(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, ends, signs, &rise, 1, 0));
}

static void report(const char *change, const double *x, double expected)
{
    printf("%-26s the last point is at %.3f m\n", change, x[LAST]);
    expect(fabs(x[LAST] - expected) < 1e-9, "that is not the expected height");
}

int main(void)
{
    double x[POINTS], b[POINTS] = {0};
    rowmerge_problem *problem = create(POINTS);
    add_height(problem, 0, 50, 1);
    for (int point = 1; point < POINTS; point++)
        add_rise(problem, point - 1, point, 0.1);
    solve(problem, x);
    report("first solution:", x, 59.9);

    /* Another right-hand side needs no factorization, and leaves the problem as it is. */
    b[0] = 20;
    check(problem, rowmerge_solve_for(problem, 1, b, NULL, x, NULL));
    report("other measurements:", x, 20);

    /* A new row is rotated into the factor. This one weighs as much as the whole line. */
    add_height(problem, LAST, 60.1, 1.0 / POINTS);
    check(problem, rowmerge_update(problem));
    check(problem, rowmerge_solve(problem, x));
    report("a second benchmark:", x, 60);

    /* New weights, or new values, need a factorization but no analysis. */
    double weight[POINTS + 1];
    for (int row = 0; row < POINTS; row++)
        weight[row] = 1;
    weight[POINTS] = 3.0 / POINTS;
    check(problem, rowmerge_set_weights(problem, ROWMERGE_EQUATION, weight));
    check(problem, rowmerge_factor(problem));
    check(problem, rowmerge_solve(problem, x));
    report("trusted three times more:", x, 60.05);

    const int64_t second_benchmark = POINTS;
    check(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, &second_benchmark));
    check(problem, rowmerge_update(problem));
    check(problem, rowmerge_solve(problem, x));
    report("and withdrawn:", x, 59.9);

    rowmerge_destroy(problem);
    return 0;
}
