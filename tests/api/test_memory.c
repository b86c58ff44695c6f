/* The caller's allocator, its failures, the prediction, the limit and the spool. */
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"

/* Hands out odd addresses, and refuses one request. */
typedef struct {
    int64_t calls, refuse_at;
    int64_t bytes, peak;
} ledger;

static void *take(void *data, size_t bytes)
{
    ledger *book = data;
    if (++book->calls == book->refuse_at)
        return NULL;
    book->bytes += (int64_t)bytes;
    book->peak = book->bytes > book->peak ? book->bytes : book->peak;
    char *block = malloc(bytes + 1);
    return block + 1;
}

static void give(void *data, void *block, size_t bytes)
{
    ((ledger *)data)->bytes -= (int64_t)bytes;
    free((char *)block - 1);
}

typedef struct errand {
    const sample *s;
    const folder *place;
    bool spooled;
    int (*call)(const struct errand *e, rowmerge_problem *problem, int number);
    int calls;
    double tolerance; /* a failed update may be repeated by a fresh factorization, with other rounding */
    double *results;  /* KEPT_RESULTS solutions' worth that is compared, then scratch */
} errand;

enum { SOLVING_CALLS = 17, SAVE_CALL = 9, ADJUSTING_CALLS = 14, KEPT_RESULTS = 16, ALL_RESULTS = 24 };

static int solving_call(const errand *e, rowmerge_problem *problem, int number)
{
    const sample_rows *a = &e->s->kind[ROWMERGE_EQUATION];
    const int64_t size = e->s->columns * SIDES;
    int64_t integers[64] = {1, 1};
    switch (number) {
    case 0:
        return rowmerge_set_text(problem, "spool", e->spooled ? e->place->path : "");
    case 1:
        return sample_add(e->s, problem, ROWMERGE_EQUATION);
    case 2:
        return sample_add(e->s, problem, ROWMERGE_CONSTRAINT);
    case 3:
        return sample_correlate(e->s, problem);
    case 4:
        return rowmerge_set_datum(problem, integers);
    case 5:
        return rowmerge_analyze(problem);
    case 6:
        return rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, a->start, a->column, a->value);
    case 7:
        return rowmerge_memory_needed(problem, integers);
    case 8:
        return advance(problem, ROWMERGE_STAGE_SOLVED);
    case SAVE_CALL:
        return rowmerge_save(problem, e->place->file);
    case 10:
        return rowmerge_load(problem, e->place->file);
    case 11:
        return rowmerge_solve(problem, e->results);
    case 12:
        return rowmerge_solve_for(problem, SIDES, a->rhs, NULL, e->results + size, NULL);
    case 13:
        return rowmerge_residuals(problem, ROWMERGE_EQUATION, e->results + KEPT_RESULTS * size);
    case 14:
        return rowmerge_null_space(problem, e->results + KEPT_RESULTS * size);
    case 15:
        return rowmerge_undetermined(problem, integers);
    default:
        return rowmerge_dependent_constraints(problem, integers, NULL);
    }
}

/* A failure drops the stream, so it is repeated whole. */
static int stream_rows(const sample_rows *a, rowmerge_problem *problem)
{
    const int64_t half = a->entries / 2;
    int status = rowmerge_stream_begin(problem, ROWMERGE_EQUATION, a->rows);
    if (status == 0)
        status = rowmerge_stream_triplets(problem, a->entries - half, a->row + half, a->column + half,
                                          a->value + half);
    if (status == 0)
        status = rowmerge_stream_triplets(problem, half, a->row, a->column, a->value);
    return status ? status : rowmerge_stream_end(problem, a->rhs, a->weight);
}

/* Ties each equation to the one that is half of them further on. */
static int correlate_halves(const sample_rows *a, rowmerge_problem *problem)
{
    enum { MOST = 128 };
    int64_t row[MOST], column[MOST], count = 0;
    double value[MOST];
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t j = i; j < a->rows && count < MOST; j += (a->rows + 1) / 2) {
            row[count] = i;
            column[count] = j;
            value[count++] = i == j ? 1 : 0.5;
        }
    }
    return rowmerge_set_covariance(problem, count, row, column, value);
}

/* Streamed rows, updates and statistics. */
static int adjusting_call(const errand *e, rowmerge_problem *problem, int number)
{
    const sample_rows *a = &e->s->kind[ROWMERGE_EQUATION];
    const int64_t n = e->s->columns, size = n * SIDES, ends[] = {0, n - 1};
    const int64_t marked[64] = {1, 1};
    switch (number) {
    case 0:
        return rowmerge_set_text(problem, "spool", e->spooled ? e->place->path : "");
    case 1:
        return stream_rows(a, problem);
    case 2:
        return sample_add(e->s, problem, ROWMERGE_CONSTRAINT);
    case 3:
        return e->s->features & CORRELATED ? correlate_halves(a, problem)
                                           : rowmerge_set_datum(problem, marked);
    case 4:
        return advance(problem, ROWMERGE_STAGE_FACTORED);
    case 5:
        return rowmerge_variances(problem, e->results + KEPT_RESULTS * size);
    case 6:
        return rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, ends, (double[]){1, -1}, a->rhs, 1, 0);
    case 7:
        return rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, (int64_t[]){7});
    case 8:
        return rowmerge_update(problem);
    case 9:
        return rowmerge_solve(problem, e->results);
    case 10:
        return rowmerge_cofactor_block(problem, 2, ends, e->results + size);
    case 11:
        return rowmerge_variances(problem, e->results + 2 * size);
    case 12:
        return rowmerge_redundancy(problem, e->results + 3 * size);
    default:
        return rowmerge_standardized_residuals(problem, e->results + 8 * size, NULL);
    }
}

/* A call that meets the refusal is simply made again. Returns the failures seen. */
static int run_errand(const errand *e, ledger *book, int threads)
{
    rowmerge_problem *problem = NULL;
    int failures = 0;
    while (rowmerge_create_with_allocator(e->s->columns, SIDES, take, give, book, &problem) ==
           ROWMERGE_OUT_OF_MEMORY)
        ck_assert(!problem && book->bytes == 0 && failures++ == 0);
    assert_ok(problem, rowmerge_set_integer(problem, "threads", threads));
    assert_ok(problem, rowmerge_set_integer(problem, "task_flops", threads > 1 ? 100 : 0));
    for (int number = 0; number < e->calls; number++) {
        /* Saving waits for the disk, so the reference run's file serves unless the refusal is about to come.
         */
        const int64_t ahead = book->refuse_at - book->calls;
        if (e->call == solving_call && number == SAVE_CALL && book->refuse_at > 0 &&
            (ahead <= 0 || ahead > 16))
            continue;
        const int status = e->call(e, problem, number);
        if (status == 0)
            continue;
        ck_assert_msg(status == ROWMERGE_OUT_OF_MEMORY && message_holds(problem, "out of memory") &&
                          failures++ == 0,
                      "call %d gave %d: %s", number, status, rowmerge_message(problem));
        assert_ok(problem, e->call(e, problem, number));
    }
    ck_assert_int_eq(integer_of(problem, "current_bytes"), book->bytes);
    rowmerge_destroy(problem);
    ck_assert_int_eq(book->bytes, 0);
    return failures;
}

static void fail_each_allocation(errand e, int features, bool spooled, int threads)
{
    sample s = sample_create(4, features, 1);
    folder place = folder_create();
    const int64_t size = s.columns * SIDES;
    e.s = &s;
    e.place = &place;
    e.spooled = spooled;
    errand reference = e;
    e.results = new_reals(ALL_RESULTS * size);
    reference.results = new_reals(ALL_RESULTS * size);
    ledger all = {0};
    run_errand(&reference, &all, threads);
    int64_t failures = 0;
    for (int64_t k = 1; k <= all.calls; k++) {
        failures += run_errand(&e, &(ledger){.refuse_at = k}, threads);
        assert_all_close(KEPT_RESULTS * size, e.results, reference.results, e.tolerance);
    }
    /* The few others are the trace's, which the solver can do without. */
    ck_assert_int_gt(failures, all.calls * 9 / 10);
    free(e.results);
    free(reference.results);
    folder_remove(&place);
    sample_free(&s);
}

START_TEST(each_allocation_may_fail)
{
    const errand solving = {.call = solving_call, .calls = SOLVING_CALLS};
    fail_each_allocation(solving, STIFF, false, 1);
    fail_each_allocation(solving, CONSTRAINED, false, 2);
    fail_each_allocation(solving, CONSTRAINED | DENSE | FREE | CORRELATED, true, 1);
}
END_TEST

START_TEST(each_allocation_of_streams_updates_and_statistics_may_fail)
{
    const errand adjusting = {.call = adjusting_call, .calls = ADJUSTING_CALLS, .tolerance = 1e-9};
    fail_each_allocation(adjusting, FREE, true, 2);
    fail_each_allocation(adjusting, FREE | CORRELATED, false, 1);
    fail_each_allocation(adjusting, CONSTRAINED | DENSE | STIFF, false, 1);
    fail_each_allocation(adjusting, CONSTRAINED | DENSE, false, 1);
}
END_TEST

START_TEST(the_peak_is_within_the_prediction_and_near_it)
{
    enum { WEAK_PRIOR = 1, GIVENS_Q = 2 };
    static const int cases[][2] = {
        {PLAIN}, {CONSTRAINED},       {DENSE},          {CORRELATED}, {CONSTRAINED | DENSE},
        {STIFF}, {PLAIN, WEAK_PRIOR}, {PLAIN, GIVENS_Q}};
    for (int k = 0; k < 16; k++) {
        sample s = sample_create(k % 2 ? 100 : 45, cases[k / 2][0], 2);
        rowmerge_problem *problem = sample_problem(&s, "threads", k % 4 < 2 ? "1" : "3");
        for (int64_t j = 0; cases[k / 2][1] == WEAK_PRIOR && j < s.columns; j++)
            ck_assert_int_eq(rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, &j, &(double){1},
                                              (double[SIDES]){0}, 1e-14, 0),
                             0);
        if (cases[k / 2][1] == GIVENS_Q) {
            assert_ok(problem, rowmerge_set_text(problem, "merge", "givens"));
            assert_ok(problem, rowmerge_set_integer(problem, "keep_q", 1));
        }
        int64_t needed = 0;
        assert_ok(problem, rowmerge_analyze(problem));
        assert_ok(problem, rowmerge_memory_needed(problem, &needed));
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        const double peak = fmax(real_of(problem, "bytes.factor"), real_of(problem, "bytes.solve"));
        ck_assert_int_eq(integer_of(problem, "delayed_columns"), 0);
        ck_assert_msg(peak <= (double)needed && peak >= 0.7 * (double)needed,
                      "case %d: the peak is %g of the prediction", k, peak / (double)needed);
        assert_at_most(real_of(problem, "peak_bytes"), real_of(problem, "predicted_bytes"));
        rowmerge_destroy(problem);
        sample_free(&s);
    }
}
END_TEST

static int64_t least_of(const sample *s)
{
    rowmerge_problem *problem = sample_problem(s, "threads", "1");
    int64_t needed = 0;
    assert_ok(problem, rowmerge_set_integer(problem, "task_flops", 10000));
    assert_ok(problem, rowmerge_analyze(problem));
    assert_ok(problem, rowmerge_memory_needed(problem, &needed));
    rowmerge_destroy(problem);
    return needed;
}

START_TEST(a_limit_costs_threads_or_is_refused_with_the_amount)
{
    sample s = sample_create(100, PLAIN, 3);
    rowmerge_problem *problem = sample_problem(&s, "threads", "64");
    int64_t generous = 0;
    assert_ok(problem, rowmerge_set_integer(problem, "task_flops", 10000));
    assert_ok(problem, rowmerge_analyze(problem));
    assert_ok(problem, rowmerge_memory_needed(problem, &generous));
    assert_ok(problem, rowmerge_set_integer(problem, "memory_limit", 1));
    assert_fails(problem, rowmerge_factor(problem), ROWMERGE_MEMORY_LIMIT, "the problem needs ");
    const int64_t least = strtoll(rowmerge_message(problem) + strlen("the problem needs "), NULL, 10);
    ck_assert(least > 0 && least < generous);
    assert_fails(problem, sample_add(&s, problem, ROWMERGE_EQUATION), ROWMERGE_MEMORY_LIMIT,
                 "needs at least");

    assert_ok(problem, rowmerge_set_integer(problem, "memory_limit", least));
    assert_same_solution(problem, sample_problem(&s, "task_flops", "10000"), 0);
    ck_assert_int_eq(least_of(&s), least);
    ck_assert_int_lt(integer_of(problem, "threads"), 64);
    assert_at_most(fmax(real_of(problem, "bytes.factor"), real_of(problem, "bytes.solve")), (double)least);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

START_TEST(the_predicted_limit_serves_redundant_constraints)
{
    sample s = sample_create(45, FREE, 6);
    const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    rowmerge_problem *problem = NULL;
    int64_t needed = 0;
    assert_ok(problem, rowmerge_create(s.columns, SIDES, &problem));
    assert_ok(problem, rowmerge_add_csr(problem, ROWMERGE_CONSTRAINT, a->rows, a->start, a->column, a->value,
                                        a->rhs, NULL));
    assert_ok(problem, rowmerge_analyze(problem));
    assert_ok(problem, rowmerge_memory_needed(problem, &needed));
    assert_ok(problem, rowmerge_set_integer(problem, "memory_limit", needed));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 1), "no room to name"));
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

/* Rows of twenty entries in a band of 200 unknowns, given singly. */
static int64_t spooled_peak(int rows)
{
    enum { N = 200, LENGTH = 20 };
    folder place = folder_create();
    test_random random = {4};
    ledger book = {0};
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create_with_allocator(N, 1, take, give, &book, &problem));
    assert_ok(problem, rowmerge_set_text(problem, "spool", place.path));
    assert_ok(problem, rowmerge_set_integer(problem, "threads", 1));
    int status = 0;
    for (int i = 0; status == 0 && i < rows; i++) {
        int64_t column[LENGTH];
        double value[LENGTH + 1];
        for (int k = 0; k < LENGTH; k++)
            column[k] = i % (N - LENGTH + 1) + k;
        for (int k = 0; k <= LENGTH; k++)
            value[k] = test_random_uniform(&random, -1, 1);
        status = rowmerge_add_row(problem, ROWMERGE_EQUATION, LENGTH, column, value, value + LENGTH, 2, 0);
    }
    assert_ok(problem, status ? status : advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_int_eq(integer_of(problem, "peak_bytes"), book.peak);
    folder_remove(&place);
    rowmerge_destroy(problem);
    return book.peak;
}

START_TEST(a_spooled_row_costs_at_most_64_bytes)
{
    assert_at_most((double)(spooled_peak(60000) - spooled_peak(20000)) / 40000, 64);
}
END_TEST

START_TEST(ten_thousand_solves_leak_nothing)
{
    sample s = sample_create(3, CONSTRAINED, 5);
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    const int64_t held = integer_of(problem, "current_bytes");
    int status = 0;
    for (int k = 0; status == 0 && k < 10000; k++) {
        status = rowmerge_set_text(problem, "ordering", k % 2 ? "auto" : "natural");
        status = status ? status : advance(problem, ROWMERGE_STAGE_SOLVED);
    }
    assert_ok(problem, status);
    ck_assert_int_eq(integer_of(problem, "current_bytes"), held);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF(
        "memory", each_allocation_may_fail, each_allocation_of_streams_updates_and_statistics_may_fail,
        the_peak_is_within_the_prediction_and_near_it, a_limit_costs_threads_or_is_refused_with_the_amount,
        the_predicted_limit_serves_redundant_constraints, a_spooled_row_costs_at_most_64_bytes,
        ten_thousand_solves_leak_nothing);
}
