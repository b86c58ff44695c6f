/* When an update keeps the factor and when it must not, and all that has to work afterwards. */
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"

enum { SIDE = 14, UNKNOWNS = SIDE * SIDE, TIES = 10 };
static const double tolerance = 1e-10;

/* Two problems that get the same changes. The second is only ever factored afresh. */
typedef struct {
    sample s;
    rowmerge_problem *problem[2];
    test_random random;
} twins;

static twins twins_create(int features, const char *key, const char *value)
{
    twins t = {sample_create(SIDE, features, 7), .random = {11}};
    for (int k = 0; k < 2; k++)
        t.problem[k] = sample_problem(&t.s, key, value);
    assert_ok(t.problem[0], advance(t.problem[0], ROWMERGE_STAGE_SOLVED));
    return t;
}

static void twins_free(twins *t)
{
    rowmerge_destroy(t->problem[0]);
    rowmerge_destroy(t->problem[1]);
    sample_free(&t->s);
}

static void add(twins *t, int kind, int64_t count, const int64_t *column, const double *value, double size,
                double weight)
{
    const double rhs[SIDES] = {size * test_random_normal(&t->random), size};
    for (int k = 0; k < 2; k++)
        assert_ok(t->problem[k], rowmerge_add_row(t->problem[k], kind, count, column, value, rhs, weight, 0));
}

/* A difference of two unknowns from anywhere, which leaves a free network free. */
static void tie(twins *t, int kind, double weight)
{
    const int64_t a = test_random_below(&t->random, UNKNOWNS / 2);
    const int64_t b = UNKNOWNS / 2 + test_random_below(&t->random, UNKNOWNS / 2);
    add(t, kind, 2, (int64_t[]){a, b}, (double[]){1, -1}, 1, weight);
}

static void withdraw(const twins *t, int kind, int64_t row)
{
    for (int k = 0; k < 2; k++)
        assert_ok(t->problem[k], rowmerge_withdraw_rows(t->problem[k], kind, 1, &row));
}

static int64_t last_equation(const twins *t)
{
    return integer_of(t->problem[0], "rows") - 1;
}

/* Returns how many rows it changed. */
static int change(twins *t)
{
    for (int k = 0; k < TIES; k++)
        tie(t, ROWMERGE_EQUATION, 1);
    const int64_t withdrawn[] = {100, 201, 202, 305};
    for (int k = 0; k < 4; k++)
        withdraw(t, ROWMERGE_EQUATION, withdrawn[k]);
    return TIES + 4;
}

static void assert_agree(const twins *t, double limit)
{
    double *result[2];
    const int64_t rows = integer_of(t->problem[0], "rows");
    for (int k = 0; k < 2; k++) {
        double *x = solution_of(t->problem[k]);
        result[k] = new_reals(UNKNOWNS * (SIDES + 1) + rows);
        memcpy(result[k], x, sizeof *x * UNKNOWNS * SIDES);
        free(x);
        x = result[k] + (int64_t)UNKNOWNS * SIDES;
        assert_ok(t->problem[k], rowmerge_variances(t->problem[k], x));
        assert_ok(t->problem[k], rowmerge_redundancy(t->problem[k], x + UNKNOWNS));
    }
    assert_all_close(UNKNOWNS * (SIDES + 1) + rows, result[0], result[1], limit);
    ck_assert_int_eq(integer_of(t->problem[0], "rank"), integer_of(t->problem[1], "rank"));
    free(result[0]);
    free(result[1]);
}

static void update(const twins *t, int64_t updated_rows)
{
    assert_ok(t->problem[0], rowmerge_update(t->problem[0]));
    ck_assert_int_eq(integer_of(t->problem[0], "updated_rows"), updated_rows);
    assert_agree(t, tolerance);
}

START_TEST(every_kind_of_network_is_updated)
{
    const folder place = folder_create();
    for (int features = 0; features < STIFF; features++) {
        twins t = twins_create(features, features % 3 ? NULL : "spool", place.path);
        const int changed = change(&t);
        update(&t, changed);
        withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
        withdraw(&t, ROWMERGE_EQUATION, 200);
        update(&t, changed + 2);
        twins_free(&t);
    }
    folder_remove(&place);
}
END_TEST

/* Both factors must give the same R^T R v. */
static void assert_export_fits(const rowmerge_problem *problem, const rowmerge_problem *fresh)
{
    double product[2][UNKNOWNS] = {{0}};
    for (int k = 0; k < 2; k++) {
        int64_t start[UNKNOWNS + 1], order[UNKNOWNS];
        assert_ok(problem, rowmerge_export_r(k ? fresh : problem, start, NULL, NULL, NULL));
        int64_t *column = calloc((size_t)start[UNKNOWNS], sizeof *column);
        double *value = new_reals(start[UNKNOWNS]);
        assert_ok(problem, rowmerge_export_r(k ? fresh : problem, start, column, value, order));
        for (int i = 0; i < UNKNOWNS; i++) {
            double sum = 0;
            for (int64_t at = start[i]; at < start[i + 1]; at++) {
                ck_assert(column[at] >= i);
                sum += value[at] * sin((double)order[column[at]]);
            }
            for (int64_t at = start[i]; at < start[i + 1]; at++)
                product[k][order[column[at]]] += value[at] * sum;
        }
        free(column);
        free(value);
    }
    assert_all_close(UNKNOWNS, product[0], product[1], tolerance);
}

START_TEST(distant_rows_go_into_r)
{
    twins t = twins_create(PLAIN, "ordering", "nd");
    const int64_t entries = integer_of(t.problem[0], "nnz_r");
    update(&t, change(&t));
    ck_assert_int_eq(integer_of(t.problem[0], "dense_rows"), 0);
    ck_assert_int_gt(integer_of(t.problem[0], "nnz_r"), entries);
    ck_assert_int_eq(integer_of(t.problem[0], "refinement_steps"), 1);
    assert_export_fits(t.problem[0], t.problem[1]);
    twins_free(&t);
}
END_TEST

START_TEST(unconnected_parts_are_joined)
{
    rowmerge_problem *problem;
    double x[4];
    ck_assert_int_eq(rowmerge_create(4, 1, &problem), 0);
    assert_ok(problem, rowmerge_add_csr(problem, ROWMERGE_EQUATION, 4, (int64_t[]){0, 1, 2, 3, 4},
                                        (int64_t[]){0, 1, 2, 3}, (double[]){1, 1, 1, 1},
                                        (double[]){0, 1, 2, 3}, NULL));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, (int64_t[]){0, 3}, (double[]){1, -1},
                                        NULL, 1, 0));
    assert_ok(problem, rowmerge_update(problem));
    assert_ok(problem, rowmerge_solve(problem, x));
    assert_all_close(4, x, ((double[]){1, 1, 2, 2}), 1e-15);
    ck_assert_int_eq(integer_of(problem, "updated_rows"), 1);
    ck_assert_int_eq(integer_of(problem, "dense_rows"), 0);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(constraints_and_marked_rows_become_dense)
{
    for (int features = PLAIN; features <= CONSTRAINED; features++) {
        twins t = twins_create(features, NULL, NULL);
        tie(&t, ROWMERGE_CONSTRAINT, 1);
        tie(&t, ROWMERGE_EQUATION + ROWMERGE_DENSE, 1);
        update(&t, 2);
        ck_assert_int_eq(integer_of(t.problem[0], "dense_rows"), 2);
        withdraw(&t, ROWMERGE_CONSTRAINT, integer_of(t.problem[0], "constraints") - 1);
        withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
        update(&t, 4);
        twins_free(&t);
    }
}
END_TEST

START_TEST(a_change_of_rank_is_refactored)
{
    twins t = twins_create(FREE, NULL, NULL);
    add(&t, ROWMERGE_EQUATION, 1, (int64_t[]){5}, (double[]){1}, 1, 1);
    update(&t, 0);
    ck_assert_int_eq(integer_of(t.problem[0], "nullity"), 0);
    withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
    update(&t, 0);
    ck_assert_int_eq(integer_of(t.problem[0], "nullity"), 1);
    twins_free(&t);
}
END_TEST

START_TEST(an_empty_column_is_filled_in_any_unit)
{
    rowmerge_problem *problem;
    double x[2];
    ck_assert_int_eq(rowmerge_create(2, 1, &problem), 0);
    assert_ok(problem,
              rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0}, (double[]){1}, NULL, 1, 0));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, (int64_t[]){0, 1},
                                        (double[]){1, 0x1p-80}, (double[]){1}, 1, 0));
    assert_ok(problem, rowmerge_update(problem));
    assert_ok(problem, rowmerge_solve(problem, x));
    assert_close(x[1] * 0x1p-80, 1, 1e-14);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(unsafe_changes_are_refactored)
{
    twins t = twins_create(CONSTRAINED, NULL, NULL);
    withdraw(&t, ROWMERGE_CONSTRAINT, 3);
    update(&t, 0);
    tie(&t, ROWMERGE_EQUATION, 1e6);
    update(&t, 1);
    withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
    update(&t, 0);
    for (int sign = -1; sign <= 1; sign += 2) {
        tie(&t, ROWMERGE_EQUATION, pow(1e20, sign));
        update(&t, 0);
        withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
        update(&t, 0);
    }
    twins_free(&t);
    t = twins_create(PLAIN, "keep_q", "1");
    change(&t);
    update(&t, 0);
    twins_free(&t);
}
END_TEST

START_TEST(many_rows_are_refactored)
{
    twins t = twins_create(PLAIN, NULL, NULL);
    for (int k = 0; k < 10 * UNKNOWNS; k++)
        tie(&t, ROWMERGE_EQUATION, 1);
    update(&t, 0);
    twins_free(&t);
}
END_TEST

START_TEST(a_blunder_leaves_no_trace)
{
    for (int exponent = 0; exponent <= 300; exponent += 10) {
        twins t = twins_create(PLAIN, NULL, NULL);
        add(&t, ROWMERGE_EQUATION, 2, (int64_t[]){3, 150}, (double[]){1, -1}, pow(10, exponent), 1);
        assert_ok(t.problem[0], rowmerge_update(t.problem[0]));
        withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
        update(&t, 2);
        twins_free(&t);
    }
}
END_TEST

/* Each row leaves with a redundancy of about a twentieth, so no single step is alarming. */
START_TEST(errors_do_not_pile_up)
{
    enum { ROWS = 7 };
    rowmerge_problem *problem;
    ck_assert_int_eq(rowmerge_create(1, 1, &problem), 0);
    for (int k = ROWS; k >= 0; k--)
        assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0}, (double[]){1},
                                            NULL, pow(20.1, k), 0));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    for (int64_t row = 0; row < ROWS; row++) {
        double variance;
        assert_ok(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, &row));
        assert_ok(problem, rowmerge_update(problem));
        assert_ok(problem, rowmerge_variances(problem, &variance));
        assert_close(variance * (pow(20.1, (double)(ROWS - row)) - 1) / 19.1, 1, tolerance);
        ck_assert(row > 0 || integer_of(problem, "updated_rows") == 1);
    }
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(a_long_series_stays_accurate)
{
    enum { ROUNDS = 600 };
    twins t = twins_create(FREE, NULL, NULL);
    for (int round = 0; round < ROUNDS; round++) {
        const int64_t j = test_random_below(&t.random, UNKNOWNS - 1);
        if (round > 0)
            withdraw(&t, ROWMERGE_EQUATION, last_equation(&t));
        add(&t, ROWMERGE_EQUATION, 2, (int64_t[]){j, j + 1}, (double[]){1, -1}, 1, 1);
        assert_ok(t.problem[0], rowmerge_update(t.problem[0]));
    }
    update(&t, 2 * ROUNDS - 1);
    twins_free(&t);
}
END_TEST

START_TEST(correlated_rows_are_added)
{
    for (int features = PLAIN; features <= CORRELATED; features += CORRELATED) {
        twins t = twins_create(features, NULL, NULL);
        for (int k = 0; k < 3; k++)
            tie(&t, ROWMERGE_EQUATION, 1);
        for (int k = 0; k < 2; k++)
            assert_ok(t.problem[k], rowmerge_set_covariance_block(t.problem[k], last_equation(&t) - 2, 3,
                                                                  sample_covariance));
        update(&t, 3);
        withdraw(&t, ROWMERGE_EQUATION, last_equation(&t) - 2);
        update(&t, 4);
        twins_free(&t);
    }
}
END_TEST

START_TEST(the_problem_can_be_reused)
{
    twins t = twins_create(CONSTRAINED, NULL, NULL);
    const int changed = change(&t);
    const int64_t rows = last_equation(&t) + 1;
    double *b = new_reals(rows * SIDES), x[2][UNKNOWNS];
    for (int64_t i = 0; i < rows * SIDES; i++)
        b[i] = test_random_uniform(&t.random, 0.5, 2);
    for (int k = 0; k < 2; k++)
        assert_ok(t.problem[k], rowmerge_set_rhs(t.problem[k], ROWMERGE_EQUATION, b));
    update(&t, changed);
    for (int k = 0; k < 2; k++) {
        int64_t bytes = 0;
        assert_ok(t.problem[k], rowmerge_solve_for(t.problem[k], 1, b + rows, NULL, x[k], NULL));
        assert_ok(t.problem[k], rowmerge_set_weights(t.problem[k], ROWMERGE_EQUATION, b));
        assert_ok(t.problem[k], rowmerge_memory_needed(t.problem[k], &bytes));
        ck_assert_int_gt(bytes, 0);
        assert_ok(t.problem[k], rowmerge_factor(t.problem[k]));
    }
    assert_all_close(UNKNOWNS, x[0], x[1], tolerance);
    assert_agree(&t, 0);
    free(b);
    twins_free(&t);
}
END_TEST

/* The second twin is saved and loaded at every turn, and runs on other threads. */
START_TEST(checkpoints_and_threads_change_no_bit)
{
    const folder place = folder_create();
    for (int features = 0; features < STIFF; features += 3) {
        twins t = twins_create(features, "task_flops", "1");
        rowmerge_problem *resumed = t.problem[1];
        assert_ok(resumed, rowmerge_set_integer(resumed, "threads", 3));
        assert_ok(resumed, advance(resumed, ROWMERGE_STAGE_FACTORED));
        for (int turn = 0; turn < 6; turn++) {
            if (turn % 2 == 0) {
                withdraw(&t, ROWMERGE_EQUATION, 30 + 50 * turn);
                if (turn > 0)
                    tie(&t, turn == 2 ? ROWMERGE_EQUATION : ROWMERGE_CONSTRAINT, 1);
            }
            for (int k = 0; k < 2 && turn % 2 == 1; k++)
                assert_ok(t.problem[k], rowmerge_update(t.problem[k]));
            assert_ok(resumed, rowmerge_save(resumed, place.file));
            assert_ok(resumed, rowmerge_load(resumed, place.file));
        }
        assert_agree(&t, 0);
        ck_assert_int_eq(integer_of(resumed, "updated_rows"), 5);
        assert_close(real_of(resumed, "condition"), real_of(t.problem[0], "condition"), 0);
        twins_free(&t);
    }
    folder_remove(&place);
}
END_TEST

typedef struct {
    int64_t countdown, held;
} ration;

static void *allocate(void *data, size_t bytes)
{
    ration *r = data;
    void *block = r->countdown-- == 0 ? NULL : malloc(bytes);
    r->held += block ? (int64_t)bytes : 0;
    return block;
}

static void release(void *data, void *block, size_t bytes)
{
    ((ration *)data)->held -= (int64_t)bytes;
    free(block);
}

static int cancel(void *data, const char *stage, double fraction)
{
    (void)stage;
    return fraction >= *(const double *)data;
}

START_TEST(every_allocation_may_fail)
{
    bool failed = true;
    for (int64_t turn = 0; failed; turn++) {
        ration r = {-1, 0};
        twins t = {sample_create(SIDE, ALL_FEATURES - STIFF, 7), .random = {11}};
        ck_assert_int_eq(rowmerge_create_with_allocator(UNKNOWNS, SIDES, allocate, release, &r, t.problem),
                         0);
        rowmerge_problem *problem = t.problem[0];
        assert_ok(problem, sample_add(&t.s, problem, ROWMERGE_EQUATION) ||
                               sample_add(&t.s, problem, ROWMERGE_CONSTRAINT) ||
                               sample_correlate(&t.s, problem));
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
        t.problem[1] = sample_problem(&t.s, NULL, NULL);
        const int changed = change(&t);
        r.countdown = turn;
        const int status = rowmerge_update(problem);
        failed = r.countdown < 0;
        r.countdown = -1;
        ck_assert_int_eq(status, failed ? ROWMERGE_OUT_OF_MEMORY : 0);
        ck_assert(failed || integer_of(problem, "updated_rows") == changed);
        assert_ok(problem, rowmerge_update(problem));
        assert_agree(&t, tolerance);
        twins_free(&t);
        ck_assert_int_eq(r.held, 0);
    }
}
END_TEST

START_TEST(an_update_may_be_cancelled)
{
    for (int end = 0; end < 2; end++) {
        twins t = twins_create(PLAIN, NULL, NULL);
        const int changed = change(&t);
        double fraction = end;
        assert_ok(t.problem[0], rowmerge_set_progress(t.problem[0], cancel, &fraction));
        ck_assert_int_eq(rowmerge_update(t.problem[0]), ROWMERGE_CANCELLED);
        assert_ok(t.problem[0], rowmerge_set_progress(t.problem[0], NULL, NULL));
        update(&t, end ? 0 : changed);
        twins_free(&t);
    }
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("update cases", every_kind_of_network_is_updated, distant_rows_go_into_r,
                    unconnected_parts_are_joined, constraints_and_marked_rows_become_dense,
                    a_change_of_rank_is_refactored, an_empty_column_is_filled_in_any_unit,
                    unsafe_changes_are_refactored, many_rows_are_refactored, a_blunder_leaves_no_trace,
                    errors_do_not_pile_up, a_long_series_stays_accurate, correlated_rows_are_added,
                    the_problem_can_be_reused, checkpoints_and_threads_change_no_bit,
                    every_allocation_may_fail, an_update_may_be_cancelled);
}
