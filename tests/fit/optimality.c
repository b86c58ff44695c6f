/* Seeded fits of every mix. ROWMERGE_TEST_SIZE multiplies their number. */
#include <stdlib.h>

#include "case.h"

static uint64_t seeds(uint64_t usual)
{
    const char *size = getenv("ROWMERGE_TEST_SIZE");
    return usual * (size ? strtoul(size, NULL, 10) : 1);
}

static rowmerge_problem *solved(const fit_case *c, double *x)
{
    rowmerge_problem *problem = case_problem(c);
    const int status = rowmerge_solve(problem, x);
    const int plain =
        status == ROWMERGE_OUT_OF_SEQUENCE
            ? rowmerge_analyze(problem) || rowmerge_factor(problem) || rowmerge_solve(problem, x)
            : status;
    ck_assert_msg(plain == 0, "mix %u, seed %d: %s", c->mix, (int)c->seed, rowmerge_message(problem));
    return problem;
}

enum { GROUPS = 16 };

START_TEST(every_mix_meets_its_optimality_conditions)
{
    for (uint64_t seed = 0; seed < seeds(2); seed++)
        for (unsigned mix = (unsigned)_i; mix < MIXES; mix += GROUPS) {
            fit_case c;
            double x[MOST_N * MOST_SIDES];
            case_make(mix, seed, &c);
            rowmerge_problem *problem = solved(&c, x);
            case_check(&c, problem, x);
            rowmerge_destroy(problem);
        }
}
END_TEST

/* As the damping vanishes, the damped solution tends to the minimiser of least norm. */
START_TEST(the_norm_is_least_unless_a_warning_says_otherwise)
{
    uint64_t compared = 0;
    for (uint64_t seed = 0; seed < seeds(100); seed++) {
        fit_case c;
        double x[MOST_N * MOST_SIDES], limit[MOST_N * MOST_SIDES];
        case_make(BOUNDS | (seed & 1 ? DEGENERATE : 0) | (seed & 2 ? CONSTRAINTS : 0), seed, &c);
        c.m = c.m < c.n + c.p ? c.m : c.n;
        rowmerge_problem *problem = solved(&c, x);
        if (!warns(problem, "not assured")) {
            ok(rowmerge_set_damping(problem, 1, &(double){1e-6}));
            ck_assert_msg(rowmerge_solve(problem, limit) == 0, "seed %d: %s", (int)seed,
                          rowmerge_message(problem));
            const int count = c.n * c.sides;
            ck_assert_msg(test_max_difference(count, x, limit) <= 1e-3 * (1 + test_max_magnitude(count, x)),
                          "seed %d: off by %g", (int)seed, test_max_difference(count, x, limit));
            compared++;
        }
        rowmerge_destroy(problem);
    }
    ck_assert_uint_ge(2 * compared, seeds(100));
}
END_TEST

START_TEST(any_start_leads_to_a_minimiser)
{
    for (uint64_t seed = 0; seed < seeds(60); seed++) {
        fit_case c;
        double x[MOST_N * MOST_SIDES];
        case_make(BOUNDS | (unsigned)(seed * 37 % MIXES), seed, &c);
        rowmerge_problem *problem = solved(&c, x);
        test_random random = {seed};
        for (int k = 0; seed % 2 && k < c.n * c.sides; k++)
            x[k] = 10 * test_random_normal(&random) / c.unit[k % c.n];
        ok(rowmerge_set_start(problem, x) || rowmerge_solve(problem, x));
        case_check(&c, problem, x);
        rowmerge_destroy(problem);
    }
}
END_TEST

START_TEST(an_infinite_weight_makes_a_constraint)
{
    for (uint64_t seed = 0; seed < seeds(60); seed++) {
        fit_case c;
        double x[MOST_N * MOST_SIDES], y[MOST_N * MOST_SIDES];
        case_make(CONSTRAINTS | ((unsigned)(seed * 37) % LOSS & ~(unsigned)DENSE), seed, &c);
        c.p = c.m + c.p > MOST_M ? MOST_M - c.m : c.p;
        for (int i = c.m; i < c.m + c.p; i++)
            c.w[i] = 1;
        rowmerge_problem *constrained = solved(&c, x);
        for (; c.p > 0; c.p--)
            c.w[c.m++] = INFINITY;
        rowmerge_problem *weighted = solved(&c, y);
        if (!warns(constrained, "not assured") && !warns(weighted, "not assured"))
            assert_all_close((int64_t)c.n * c.sides, x, y,
                             1e-7 * (1 + test_max_magnitude((int64_t)c.n * c.sides, x)));
        assert_close(figure(weighted, "cost"), figure(constrained, "cost"),
                     1e-9 * (1 + figure(weighted, "cost")));
        ck_assert(figure(weighted, "constraints") == 0 && figure(weighted, "rows") == c.m);
        rowmerge_destroy(constrained);
        rowmerge_destroy(weighted);
    }
}
END_TEST

TCase *optimality_tests(void)
{
    TCase *tests = tcase_create("optimality");
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, every_mix_meets_its_optimality_conditions, 0, GROUPS);
    tcase_add_test(tests, the_norm_is_least_unless_a_warning_says_otherwise);
    tcase_add_test(tests, any_start_leads_to_a_minimiser);
    tcase_add_test(tests, an_infinite_weight_makes_a_constraint);
    return tests;
}
