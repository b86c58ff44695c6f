/* Problems that defeat the 1985 algorithm, or any other plain sparse QR. Each has an answer known by design.
 */
#include "cases.h"

enum { EQUATION = ROWMERGE_EQUATION, CONSTRAINT = ROWMERGE_CONSTRAINT, DENSE = ROWMERGE_DENSE };

static double truth(int j)
{
    return j % 7 - 3;
}

static void assert_truth(int n, const double *x, double tolerance)
{
    for (int j = 0; j < n; j++)
        assert_close(x[j], truth(j), tolerance);
}

/* Eliminating in this order would multiply by 8 at every link. */
START_TEST(a_chain_of_constraints_does_not_grow)
{
    enum { N = 400 };
    const double link[2][2] = {{0.125, 1}, {1, 0.125}};
    rowmerge_problem *problem = create(N);
    double x[N];
    ck_assert_int_eq(rowmerge_set_text(problem, "ordering", "natural"), 0);
    for (int j = 0; j + 1 < N; j++)
        add_run(problem, CONSTRAINT, j, 2, link[_i], link[_i][0] * truth(j) + link[_i][1] * truth(j + 1), 1);
    for (int j = 0; j < N; j++)
        add_run(problem, EQUATION, j, 1, (double[]){1}, truth(j), 1);
    solve(problem, x);
    assert_truth(N, x, 1e-13);
    ck_assert_int_eq(figure(problem, "constraint_rank"), N - 1);
    rowmerge_destroy(problem);
}
END_TEST

/* No diagonal entry of this triangle is small, yet it is singular to 1e-60. */
START_TEST(a_dependency_without_a_small_diagonal_is_found)
{
    enum { N = 200 };
    rowmerge_problem *problem = create(N);
    ck_assert_int_eq(rowmerge_set_text(problem, "ordering", "natural"), 0);
    for (int j = 0; j < N; j++)
        add_run(problem, EQUATION, j, j + 1 < N ? 2 : 1, (double[]){1, -2}, 1, 1);
    solve(problem, NULL);
    ck_assert_int_eq(figure(problem, "rank"), N - 1);
    rowmerge_destroy(problem);
}
END_TEST

/* The heavy rows close a loop with a misfit, and only the light ones say where the loop lies. */
START_TEST(heavy_rows_in_conflict_do_not_drown_light_ones)
{
    rowmerge_problem *problem = create(4);
    const int kind = EQUATION + (_i % 2 ? DENSE : 0);
    const double weight = pow(10, 8 + 12 * (_i - _i % 2));
    double x[4];
    add_difference(problem, EQUATION, 0, 1, 2, weight);
    add_difference(problem, EQUATION, 1, 2, 2, weight);
    add_difference(problem, kind, 2, 0, -1, weight);
    add_difference(problem, EQUATION, 2, 3, 1, 1);
    add_run(problem, EQUATION, 3, 1, (double[]){1}, 3, 1);
    solve(problem, x);
    assert_all_close(4, x, ((double[]){0, 1, 2, 3}), 1e-12);
    ck_assert_int_eq(figure(problem, "rank"), 4);
    rowmerge_destroy(problem);
}
END_TEST

/* Too large for a full R. The answer must be right, or else be marked. */
START_TEST(a_large_fragile_problem_is_right_or_says_so)
{
    enum { N = 4000 };
    static double x[N];
    const double weight = _i ? 1e34 : 1e14;
    rowmerge_problem *problem = create(N);
    for (int j = 0; j + 1 < N; j++)
        add_difference(problem, EQUATION, j, j + 1, truth(j + 1) - truth(j) + (j < 2), j < 2 ? weight : 1);
    add_difference(problem, EQUATION + DENSE, 2, 0, truth(0) - truth(2) + 1, weight);
    add_run(problem, EQUATION, N - 1, 1, (double[]){1}, truth(N - 1), 1);
    ck_assert_int_eq(rowmerge_analyze(problem), 0);
    ck_assert_int_eq(rowmerge_factor(problem), 0);
    const int status = rowmerge_solve(problem, x);
    ck_assert_int_eq(figure(problem, "dense_rows"), 1);
    if (status || rowmerge_warning(problem, 0))
        ck_assert(_i == 1 && (status == 0 || status == ROWMERGE_UNTRUSTWORTHY));
    else
        assert_truth(N, x, 1e-9);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(a_dense_row_mends_a_barely_full_rank)
{
    enum { N = 50 };
    rowmerge_problem *problem = create(N);
    double x[N], ones[N], sum = 0;
    for (int j = 0; j < N; j++) {
        add_difference(problem, EQUATION, j, (j + 1) % N, truth((j + 1) % N) - truth(j) + 1, 1);
        ones[j] = 1;
        sum += truth(j);
    }
    const double weak = pow(10, -3 - 2 * _i);
    add_run(problem, EQUATION, 0, 1, &weak, weak * truth(0), 1);
    add_run(problem, EQUATION + DENSE, 0, N, ones, sum, 1);
    solve(problem, x);
    assert_truth(N, x, 1e-12);
    ck_assert_int_eq(figure(problem, "dense_rows"), 1);
    rowmerge_destroy(problem);
}
END_TEST

/* Two light rows alone tell two columns apart, by a little. */
START_TEST(the_rank_does_not_depend_on_the_weights)
{
    rowmerge_problem *problem = create(2);
    add_run(problem, EQUATION, 0, 2, (double[]){1, 1}, 2, pow(10, 2 * _i));
    add_run(problem, EQUATION, 0, 2, (double[]){1, 1 + 0x1p-28}, 2 + 0x1p-28, 1);
    double x[2];
    solve(problem, x);
    ck_assert_int_eq(figure(problem, "rank"), 2);
    assert_all_close(2, x, ((double[]){1, 1}), 1e-6);
    rowmerge_destroy(problem);
}
END_TEST

/* The last two columns are proportional, and the first is in a far smaller unit. */
START_TEST(the_least_norm_survives_different_units)
{
    const double unit = ldexp(1, -10 * _i), a[][2] = {{1, 3}, {7, -2}, {-5, 11}, {13, 1}};
    rowmerge_problem *problem = create(3);
    ck_assert_int_eq(rowmerge_set_text(problem, "ordering", "natural"), 0);
    for (int i = 0; i < 4; i++)
        add_run(problem, EQUATION, 0, 3, (double[]){a[i][1] * unit, a[i][0], 3 * a[i][0]},
                a[i][1] + 10 * a[i][0], 1);
    double x[3];
    solve(problem, x);
    x[0] *= unit;
    assert_all_close(3, x, ((double[]){1, 1, 3}), 1e-9);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(the_scale_of_a_constraint_does_not_matter)
{
    const double scale = pow(10, 125 * (_i - 2));
    rowmerge_problem *problem = create(2);
    add_run(problem, CONSTRAINT, 0, 2, (double[]){scale, scale}, 5 * scale, 1);
    add_run(problem, EQUATION, 0, 1, (double[]){1}, 1, 1);
    add_run(problem, EQUATION, 1, 1, (double[]){1}, 2, 1);
    double x[2];
    solve(problem, x);
    assert_all_close(2, x, ((double[]){2, 3}), 1e-14);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(tolerances_decide_the_rank)
{
    static const struct {
        const char *key;
        double value;
        int64_t rank;
    } cases[] = {{"tolerance", 1e-8, 2},
                 {"tolerance", 1e-4, 1},
                 {"absolute_tolerance", 1e-5, 2},
                 {"absolute_tolerance", 1e-2, 1}};
    rowmerge_problem *problem = create(2);
    add_run(problem, EQUATION, 0, 2, (double[]){1000, 1000}, 2000, 1);
    add_run(problem, EQUATION, 0, 2, (double[]){1000, 1000.001}, 2000, 1);
    ck_assert_int_eq(rowmerge_set_real(problem, cases[_i].key, cases[_i].value), 0);
    double x[2];
    solve(problem, x);
    ck_assert_int_eq(figure(problem, "rank"), cases[_i].rank);
    assert_all_close(2, x, ((double[]){cases[_i].rank, 2.0 - cases[_i].rank}), 1e-5);
    rowmerge_destroy(problem);
}
END_TEST

/* A polynomial of degree 7 on 0 .. 20, with residuals that are a million times an eighth difference and so
 * orthogonal to it. */
START_TEST(refinement_gives_every_digit_despite_large_residuals)
{
    enum { N = 8 };
    const double difference[N + 1] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
    rowmerge_problem *problem = create(N);
    for (int t = 0; t <= 20; t++) {
        double a[N], b = t >= 5 && t <= 5 + N ? 1e6 * difference[t - 5] : 0;
        for (int j = 0; j < N; j++)
            b += a[j] = j ? a[j - 1] * t : 1;
        add_run(problem, EQUATION, 0, N, a, b, 1);
    }
    ck_assert_int_eq(rowmerge_set_integer(problem, "refine", 1), 0);
    double x[N];
    solve(problem, x);
    for (int j = 0; j < N; j++)
        assert_close(x[j], 1, 1e-14);
    rowmerge_destroy(problem);
}
END_TEST

/* Differences along a path that is held at one end have the condition 4 n / pi. */
START_TEST(the_condition_is_estimated_within_a_small_factor)
{
    const int n = 10 << 4 * _i;
    rowmerge_problem *problem = create(n);
    add_run(problem, EQUATION, 0, 1, (double[]){1}, 0, 1);
    for (int j = 0; j + 1 < n; j++)
        add_difference(problem, EQUATION, j, j + 1, 1, 1);
    solve(problem, NULL);
    const double ratio = real_figure(problem, "condition") / (4 * n / M_PI);
    assert_at_most(ratio, 1.1);
    assert_at_most(0.1, ratio);
    rowmerge_destroy(problem);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("hard");
    TCase *cases = tcase_create("hard");
    tcase_add_loop_test(cases, a_chain_of_constraints_does_not_grow, 0, 2);
    tcase_add_test(cases, a_dependency_without_a_small_diagonal_is_found);
    tcase_add_loop_test(cases, heavy_rows_in_conflict_do_not_drown_light_ones, 0, 8);
    tcase_add_loop_test(cases, a_large_fragile_problem_is_right_or_says_so, 0, 2);
    tcase_add_loop_test(cases, a_dense_row_mends_a_barely_full_rank, 0, 7);
    tcase_add_loop_test(cases, the_rank_does_not_depend_on_the_weights, 0, 16);
    tcase_add_loop_test(cases, the_least_norm_survives_different_units, 0, 10);
    tcase_add_loop_test(cases, the_scale_of_a_constraint_does_not_matter, 0, 5);
    tcase_add_loop_test(cases, tolerances_decide_the_rank, 0, 4);
    tcase_add_test(cases, refinement_gives_every_digit_despite_large_residuals);
    tcase_add_loop_test(cases, the_condition_is_estimated_within_a_small_factor, 0, 3);
    suite_add_tcase(suite, cases);
    return suite;
}
