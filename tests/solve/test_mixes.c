/* Thousands of random problems of every mix against the dense oracle. ROWMERGE_TEST_SEED chooses others. */
#include <math.h>
#include <stdlib.h>

#include "cases.h"
#include "oracle.h"

enum { GENERAL = WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_ANY_RANK };

static const struct {
    unsigned features;
    int problems, most_columns;
} mixes[] = {
    {0, 200, 40},
    {WITH_ANY_RANK, 300, 40},
    {WITH_CONSTRAINTS, 200, 40},
    {WITH_CONSTRAINTS | WITH_ANY_RANK, 300, 40},
    {WITH_DENSE_ROWS | WITH_ANY_RANK, 300, 40},
    {GENERAL, 600, 8},
    {GENERAL, 400, 40},
    {GENERAL | WITH_DATUM, 300, 30},
    {GENERAL | WITH_UNITS | WITH_DATUM, 200, 30},
    {WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_UNITS, 200, 30},
    {GENERAL | WITH_ROW_SCALES, 200, 30},
    {WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_UNITS | WITH_ROW_SCALES, 200, 30},
    {WITH_TIERS, 200, 30},
    {WITH_TIERS | WITH_CONSTRAINTS | WITH_ANY_RANK, 300, 30},
    {WITH_TIERS | GENERAL, 300, 30},
    {GENERAL, 24, 300},
    {WITH_TIERS | GENERAL, 8, 300},
};

/* The error allowed, times the weakest pivot. */
static const double tolerance = 2e-11;
/* A weaker pivot earns no more, so that every problem is held to several digits. */
static const double weakest_excused = 1e-4;

/* In the units of the whole numbers, where the right-hand sides are of size 1 or more. */
static double relative_error(const random_problem *p, const double *x, const double *expected)
{
    double error = 0, size = 1;
    for (int at = 0; at < p->columns * p->sides; at++) {
        const double difference = fabs(x[at] - expected[at]) * p->unit[at % p->columns];
        error = difference > error || isnan(difference) ? difference : error;
        size = fmax(size, fabs(expected[at]) * p->unit[at % p->columns]);
    }
    return error / size;
}

static void solve_again(const random_problem *p, const rowmerge_problem *problem, double *x)
{
    const int count[2] = {(int)figure(problem, "rows"), (int)figure(problem, "constraints")};
    double *b = calloc((size_t)p->rows * p->sides + 1, sizeof *b);
    ck_assert_ptr_nonnull(b);
    double *rhs[2] = {b, b + (size_t)count[0] * p->sides};
    for (int i = 0, next[2] = {0, 0}; i < p->rows; i++) {
        const int kind = p->row[i].kind & ROWMERGE_CONSTRAINT, at = next[kind]++;
        for (int k = 0; k < p->sides; k++)
            rhs[kind][k * count[kind] + at] = p->row[i].rhs[k] * p->row[i].scale;
    }
    ck_assert_int_eq(rowmerge_solve_for(problem, p->sides, rhs[0], rhs[1], x, NULL), 0);
    free(b);
}

static void check(test_random *random, const random_problem *p, const oracle_answer *expected, uint64_t seed)
{
    rowmerge_problem *problem = random_problem_pose(p);
    double *x = calloc((size_t)p->columns * p->sides + 1, sizeof *x);
    ck_assert_ptr_nonnull(x);
    random_options(random, problem);
    ck_assert_int_eq(rowmerge_analyze(problem), 0);
    ck_assert_msg(rowmerge_factor(problem) == 0 && rowmerge_solve(problem, x) == 0, "seed %lu: %s",
                  (unsigned long)seed, rowmerge_message(problem));
    ck_assert_msg(figure(problem, "rank") == expected->rank &&
                      figure(problem, "constraint_rank") == expected->constraint_rank,
                  "seed %lu: ranks %d and %d, not %d and %d", (unsigned long)seed,
                  (int)figure(problem, "rank"), (int)figure(problem, "constraint_rank"), expected->rank,
                  expected->constraint_rank);
    for (int again = 0; again < 2; again++) {
        if (again)
            solve_again(p, problem, x);
        const double error = relative_error(p, x, expected->x);
        ck_assert_msg(error <= tolerance / fmax(expected->weakest, weakest_excused),
                      "seed %lu: solve %d is off by %.1e; weakest pivot %.1e", (unsigned long)seed, again + 1,
                      error, expected->weakest);
    }
    free(x);
    rowmerge_destroy(problem);
}

START_TEST(agrees_with_the_oracle)
{
    const char *chosen = getenv("ROWMERGE_TEST_SEED");
    const uint64_t base = (chosen ? strtoull(chosen, NULL, 10) : 0) * 100000 + (uint64_t)_i * 1000;
    for (uint64_t seed = base; seed < base + (uint64_t)mixes[_i].problems; seed++) {
        test_random random = {seed};
        const int columns = (int)test_random_below(&random, mixes[_i].most_columns + 1);
        random_problem p = random_problem_create(&random, columns, mixes[_i].features);
        const oracle_answer expected = oracle_solve(&p);
        check(&random, &p, &expected, seed);
        free(expected.x);
        random_problem_free(&p);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("mixes");
    TCase *cases = tcase_create("mixes");
    tcase_add_loop_test(cases, agrees_with_the_oracle, 0, sizeof mixes / sizeof *mixes);
    suite_add_tcase(suite, cases);
    return suite;
}
