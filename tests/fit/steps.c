/* Fits through their life: changes, statistics, checkpoints, threads, and failures. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "case.h"

enum { SIDE = 12, N = SIDE * SIDE, M = 2 * SIDE * (SIDE - 1) + 1, BLUNDER = 100 };

/* A levelling grid with one benchmark, noise of variance 1, and a blunder. */
static rowmerge_problem *grid(int64_t sides)
{
    rowmerge_problem *problem;
    test_random random = {1};
    ok(rowmerge_create(N, sides, &problem));
    for (int64_t k = 0, i = 0; k < 2 * (int64_t)N; k++) {
        const int64_t from = k / 2, to = from + (k % 2 ? SIDE : 1);
        if (to >= N || (k % 2 == 0 && to % SIDE == 0))
            continue;
        const double b = test_random_uniform(&random, -1.7, 1.7) + (i++ == BLUNDER ? 20 : 0);
        ok(rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, (int64_t[]){from, to}, (double[]){-1, 1},
                            (double[]){b, b, b, b}, 1, 0));
    }
    ok(rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, &(int64_t){0}, &(double){1}, NULL, 1, 0));
    return problem;
}

static int solve(rowmerge_problem *problem, double *x)
{
    int status = rowmerge_analyze(problem);
    status = status ? status : rowmerge_factor(problem);
    return status ? status : rowmerge_solve(problem, x);
}

static void assert_same_statistics(rowmerge_problem *fit, rowmerge_problem *plain)
{
    double got[2 * M], want[2 * M];
    ok(rowmerge_solve(fit, got) || solve(plain, want));
    assert_all_close(N, got, want, 1e-10);
    ok(rowmerge_variances(fit, got) || rowmerge_variances(plain, want));
    assert_all_close(N, got, want, 1e-10);
    ok(rowmerge_standardized_residuals(fit, got, NULL) || rowmerge_standardized_residuals(plain, want, NULL));
    assert_all_close(M, got, want, 1e-8);
    ok(rowmerge_redundancy(fit, got) || rowmerge_redundancy(plain, want));
    assert_all_close(M, got, want, 1e-10);
    double sum = 0;
    for (int i = 0; i < M; i++)
        sum += want[i];
    assert_close(figure(fit, "effective_degrees_of_freedom") + figure(fit, "rejected"), sum, 1e-8);
    assert_close(figure(fit, "sigma0"), figure(plain, "sigma0"), 1e-12);
    assert_close(figure(fit, "degrees_of_freedom"), figure(plain, "degrees_of_freedom"), 0);
    rowmerge_destroy(fit);
    rowmerge_destroy(plain);
}

static int count_analyses(void *data, const char *stage, double fraction)
{
    *(int *)data += fraction == 0 && strcmp(stage, "analyze") == 0;
    return 0;
}

START_TEST(damping_counts_as_observations_and_adds_no_fill)
{
    rowmerge_problem *fit = grid(1), *plain = grid(1);
    ok(solve(fit, NULL));
    const double fill = figure(fit, "nnz_r");
    int analyses = 0;
    ok(rowmerge_set_damping(fit, 1, &(double){3}) || solve(fit, NULL));
    assert_at_most(figure(fit, "nnz_r"), 1.1 * fill);
    ok(rowmerge_set_progress(fit, count_analyses, &analyses) || rowmerge_set_damping(fit, 1, &(double){0.5}));
    ck_assert(figure(fit, "stage") == ROWMERGE_STAGE_ANALYZED && solve(fit, NULL) == 0 && analyses == 0);
    for (int64_t j = 0; j < N; j++)
        ok(rowmerge_add_row(plain, ROWMERGE_EQUATION, 1, &j, &(double){0.5}, NULL, 1, 0));
    assert_same_statistics(fit, plain);
}
END_TEST

START_TEST(active_bounds_count_as_constraints)
{
    rowmerge_problem *fit = grid(1), *plain = grid(1);
    int64_t active[N];
    double x[N];
    ok(rowmerge_set_bounds(fit, 1, &(double){-0.5}, &(double){0.5}) || rowmerge_factor(fit));
    ck_assert_int_eq(rowmerge_variances(fit, x), ROWMERGE_OUT_OF_SEQUENCE);
    ok(rowmerge_solve(fit, x) || rowmerge_active_bounds(fit, active, NULL));
    ck_assert_int_eq(rowmerge_solve_for(fit, 1, NULL, NULL, x, NULL), ROWMERGE_OUT_OF_SEQUENCE);
    const double cold = figure(fit, "factorizations");
    ok(rowmerge_set_start(fit, x) || rowmerge_solve(fit, NULL));
    assert_at_most(figure(fit, "factorizations"), fmin(2, cold - 1));
    assert_at_most(5, figure(fit, "active_bounds"));
    for (int64_t j = 0; j < N; j++)
        if (active[j])
            ok(rowmerge_add_row(plain, ROWMERGE_CONSTRAINT, 1, &j, &(double){1}, &x[j], 1, 0));
    assert_same_statistics(fit, plain);
}
END_TEST

START_TEST(snooping_withdraws_the_blunder_by_an_update)
{
    rowmerge_problem *fit = grid(1), *plain = grid(1);
    int64_t equation, side;
    double found, w[M];
    ok(rowmerge_set_real(fit, "snoop", 3.29) || rowmerge_solve(fit, NULL));
    ck_assert(figure(fit, "rejected") == 1 && figure(fit, "factorizations") == 1);
    ok(rowmerge_rejected(fit, &equation, &side, &found));
    ok(solve(plain, NULL) || rowmerge_standardized_residuals(plain, w, NULL));
    ck_assert(equation == BLUNDER && side == 0 && fabs(found - w[BLUNDER]) < 1e-9);
    ok(rowmerge_withdraw_rows(plain, ROWMERGE_EQUATION, 1, &equation));
    assert_same_statistics(fit, plain);
}
END_TEST

START_TEST(an_estimated_scale_follows_the_data)
{
    rowmerge_problem *fit = grid(1);
    double w[M], x[N], y[N];
    ok(rowmerge_set_text(fit, "robust", "tukey") || rowmerge_set_text(fit, "robust_scale", "estimate"));
    ok(rowmerge_solve(fit, x) || rowmerge_final_weights(fit, w));
    const double scale = figure(fit, "robust_scale");
    ck_assert(w[BLUNDER] == 0 && scale > 0.7 && scale < 1.7);
    for (int i = 0; i < M; i++)
        w[i] = 1e4;
    ok(rowmerge_set_weights(fit, ROWMERGE_EQUATION, w) || rowmerge_solve(fit, y));
    assert_close(figure(fit, "robust_scale"), 100 * scale, 0.1);
    assert_all_close(N, x, y, 1e-3);
    rowmerge_destroy(fit);
}
END_TEST

START_TEST(few_gaps_cost_an_update)
{
    rowmerge_problem *fit = grid(4), *plain = grid(1);
    double b[4 * M], x[4 * N], y[N], w[M];
    for (int k = 0; k < 4 * M; k++)
        b[k] = k == M + 7 || k == 2 * M + 50 || k == 3 * M + 7 ? NAN : (double)(k % 5);
    ck_assert_int_eq(rowmerge_set_rhs(fit, ROWMERGE_EQUATION, b), ROWMERGE_BAD_INPUT);
    ok(rowmerge_set_integer(fit, "missing", 1) || rowmerge_set_rhs(fit, ROWMERGE_EQUATION, b) ||
       solve(fit, x));
    ck_assert(figure(fit, "factorizations") == 1 && rowmerge_variances(fit, y) == ROWMERGE_BAD_INPUT);
    for (int64_t side = 0; side < 4; side++) {
        for (int i = 0; i < M; i++)
            w[i] = !isnan(b[side * M + i]);
        ok(rowmerge_set_weights(plain, ROWMERGE_EQUATION, w) ||
           rowmerge_set_rhs(plain, ROWMERGE_EQUATION, b + side * M));
        ok(solve(plain, y));
        assert_all_close(N, x + side * N, y, 1e-10);
    }
    ok(rowmerge_set_weights(plain, ROWMERGE_EQUATION, NULL));
    ck_assert_int_eq(solve(plain, y), ROWMERGE_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(rowmerge_message(plain), "equation 7: right-hand side 0 is NaN"));
    rowmerge_destroy(fit);
    rowmerge_destroy(plain);
}
END_TEST

START_TEST(bad_terms_are_named_and_change_nothing)
{
    rowmerge_problem *problem = grid(1);
    double lower[N] = {[17] = 2};
    ok(solve(problem, NULL));
    ck_assert_int_eq(rowmerge_set_bounds(problem, N, lower, (double[N]){0}), ROWMERGE_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(rowmerge_message(problem), "unknown 17 has the lower bound 2"));
    ck_assert_int_eq(rowmerge_set_bounds(problem, 1, &(double){NAN}, NULL), ROWMERGE_BAD_INPUT);
    ck_assert_int_eq(rowmerge_set_bounds(problem, 2, lower, NULL), -2);
    ck_assert_int_eq(rowmerge_set_damping(problem, 1, &(double){-1}), ROWMERGE_BAD_INPUT);
    ck_assert_int_eq(rowmerge_set_damping(problem, 1, NULL), -3);
    ck_assert_int_eq(rowmerge_set_start(problem, (double[N]){INFINITY}), ROWMERGE_BAD_INPUT);
    ck_assert_int_eq(rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 0, NULL, NULL, NULL, INFINITY, 0), -7);
    ck_assert(figure(problem, "stage") == ROWMERGE_STAGE_SOLVED);
    rowmerge_destroy(problem);
}
END_TEST

/* Makes one change to both. */
static void change(fit_case *c, rowmerge_problem *problem, test_random *random)
{
    const int64_t i = test_random_below(random, c->m), j = test_random_below(random, c->n);
    double b[MOST_M * MOST_SIDES];
    switch (test_random_below(random, 5)) {
    case 0:
        c->w[i] = 0;
        ok(rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, &i));
        break;
    case 1:
        c->b[0][i] = c->mix & GAPS && j % 2 ? NAN : 1;
        for (int k = 0; k < c->m * c->sides; k++)
            b[k] = c->b[k / c->m][k % c->m];
        ok(rowmerge_set_rhs(problem, ROWMERGE_EQUATION, b));
        break;
    case 2:
        c->lower[j] = isinf(c->lower[j]) ? fmin(0, c->upper[j]) : -INFINITY;
        ok(rowmerge_set_bounds(problem, c->n, c->lower, c->upper));
        break;
    case 3:
        c->w[i] = 2;
        ok(rowmerge_set_weights(problem, ROWMERGE_EQUATION, c->w));
        break;
    default:
        c->damping[j] = c->unit[j];
        ok(rowmerge_set_damping(problem, c->n, c->damping));
    }
}

START_TEST(changes_and_checkpoints_keep_a_fit_right)
{
    char path[] = "fit-XXXXXX";
    ck_assert_int_eq(close(mkstemp(path)), 0);
    for (uint64_t seed = 0; seed < 40; seed++) {
        fit_case c;
        double x[MOST_N * MOST_SIDES], y[MOST_N * MOST_SIDES];
        test_random random = {seed};
        case_make((unsigned)(seed * 53 % MIXES), seed, &c);
        rowmerge_problem *problem = case_problem(&c), *loaded;
        ok(rowmerge_create(0, 0, &loaded));
        for (int round = 0; round < 4 && c.m > 0; round++) {
            ok(round < 1 ? 0 : round == 1 ? rowmerge_analyze(problem) : solve(problem, x));
            ok(rowmerge_save(problem, path) || rowmerge_load(loaded, path));
            ck_assert(figure(loaded, "stage") == figure(problem, "stage"));
            ok(solve(problem, x) || solve(loaded, y));
            case_check(&c, problem, x);
            case_check(&c, loaded, y);
            ck_assert(round == 1 || memcmp(x, y, sizeof *x * (size_t)(c.n * c.sides)) == 0);
            ck_assert(round == 1 || figure(loaded, "rank") == figure(problem, "rank"));
            change(&c, problem, &random);
        }
        rowmerge_destroy(problem);
        rowmerge_destroy(loaded);
    }
    ok(remove(path));
}
END_TEST

START_TEST(threads_and_the_spool_change_no_bit)
{
    for (unsigned k = 0; k < 6; k++) {
        fit_case c;
        double x[2][MOST_N * MOST_SIDES] = {{0}};
        case_make(MIXES - 1 - 20 * k, k, &c);
        for (int run = 0; run < 2; run++) {
            rowmerge_problem *problem;
            ok(rowmerge_create(c.n, c.sides, &problem) ||
               rowmerge_set_integer(problem, "threads", 1 + 2 * run));
            ok(rowmerge_set_text(problem, "spool", run ? "." : "") || case_give(&c, problem) ||
               solve(problem, x[run]));
            rowmerge_destroy(problem);
        }
        assert_all_close((int64_t)c.n * c.sides, x[0], x[1], 0);
    }
}
END_TEST

typedef struct {
    int64_t countdown, blocks;
} arena;

static void *allocate(void *data, size_t bytes)
{
    arena *a = data;
    a->blocks += --a->countdown != 0;
    return a->countdown != 0 ? malloc(bytes) : NULL;
}

static void release(void *data, void *block, size_t bytes)
{
    (void)bytes;
    ((arena *)data)->blocks--;
    free(block);
}

static int cancel(void *data, const char *stage, double fraction)
{
    (void)stage, (void)fraction;
    return --*(int *)data == 0;
}

START_TEST(a_failed_fit_loses_nothing_and_can_be_repeated)
{
    static const unsigned mixes[] = {BOUNDS | CONSTRAINTS | DAMPING, GAPS | CORRELATED, LOSS | DENSE};
    fit_case c;
    case_make(mixes[_i], 3, &c);
    int status = ROWMERGE_OUT_OF_MEMORY, failures = 0;
    for (int64_t at = 1; status; at += 1 + at / 24, failures++) {
        arena a = {-1, 0};
        double x[MOST_N * MOST_SIDES];
        rowmerge_problem *problem;
        int calls = failures < 6 ? failures + 1 : -1;
        ok(rowmerge_create_with_allocator(c.n, c.sides, allocate, release, &a, &problem) ||
           case_give(&c, problem));
        ok(rowmerge_set_progress(problem, cancel, &calls));
        ck_assert_int_eq(calls > 0 ? solve(problem, x) : ROWMERGE_CANCELLED, ROWMERGE_CANCELLED);
        a.countdown = at;
        status = solve(problem, x);
        ck_assert(status == 0 || status == ROWMERGE_OUT_OF_MEMORY);
        status = a.countdown <= 0;
        a.countdown = -1;
        ok(solve(problem, x));
        case_check(&c, problem, x);
        rowmerge_destroy(problem);
        ck_assert_int_eq(a.blocks, 0);
    }
    ck_assert_int_gt(failures, 40);
}
END_TEST

TCase *step_tests(void)
{
    TCase *tests = tcase_create("steps");
    tcase_set_timeout(tests, 120);
    tcase_add_test(tests, damping_counts_as_observations_and_adds_no_fill);
    tcase_add_test(tests, active_bounds_count_as_constraints);
    tcase_add_test(tests, snooping_withdraws_the_blunder_by_an_update);
    tcase_add_test(tests, an_estimated_scale_follows_the_data);
    tcase_add_test(tests, few_gaps_cost_an_update);
    tcase_add_test(tests, bad_terms_are_named_and_change_nothing);
    tcase_add_test(tests, changes_and_checkpoints_keep_a_fit_right);
    tcase_add_test(tests, threads_and_the_spool_change_no_bit);
    tcase_add_loop_test(tests, a_failed_fit_loses_nothing_and_can_be_repeated, 0, 3);
    return tests;
}
