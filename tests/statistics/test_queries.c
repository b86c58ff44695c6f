/* What must not change a result: the order and grouping of questions, the threads, the spool, a checkpoint, a
 * refused allocation or a cancellation. And what must: a change of the problem. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "api/sample.h"

static const struct {
    int features;
    bool datum, without_basis;
} kinds[] = {
    {PLAIN, false, false},
    {FREE, false, false},
    {FREE | CONSTRAINED | CORRELATED, true, false},
    {FREE | DENSE, false, true},
    {STIFF | CONSTRAINED, false, false},
    {ALL_FEATURES, true, true},
};
enum { KINDS = sizeof kinds / sizeof *kinds };
enum { VARIANCES, BLOCK, REDUNDANCY, STANDARDIZED, QUESTIONS };

typedef struct {
    int64_t n, m, count[QUESTIONS];
    int64_t *all;
    double *value[QUESTIONS];
} answers;

static answers answers_create(const sample *s)
{
    const int64_t n = s->columns, m = s->kind[ROWMERGE_EQUATION].rows;
    answers a = {n, m, {n, n * n, m, m * SIDES}, .all = calloc((size_t)n, sizeof *a.all)};
    for (int64_t j = 0; j < n; j++)
        a.all[j] = j;
    for (int q = 0; q < QUESTIONS; q++)
        a.value[q] = new_reals(a.count[q]);
    return a;
}

static void answers_free(answers *a)
{
    for (int q = 0; q < QUESTIONS; q++)
        free(a->value[q]);
    free(a->all);
}

static int ask(rowmerge_problem *problem, int question, const answers *a)
{
    switch (question) {
    case VARIANCES:
        return rowmerge_variances(problem, a->value[question]);
    case BLOCK:
        return rowmerge_cofactor_block(problem, a->n, a->all, a->value[question]);
    case REDUNDANCY:
        return rowmerge_redundancy(problem, a->value[question]);
    default:
        return rowmerge_standardized_residuals(problem, a->value[question], NULL);
    }
}

static rowmerge_problem *solved(rowmerge_problem *problem, int kind)
{
    int64_t *marked = calloc((size_t)integer_of(problem, "columns"), sizeof *marked);
    marked[2] = 1;
    assert_ok(problem, rowmerge_set_datum(problem, kinds[kind].datum ? marked : NULL));
    assert_ok(problem, rowmerge_set_integer(problem, "basis_entries", kinds[kind].without_basis));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    free(marked);
    return problem;
}

/* Destroys the problem. */
static answers answers_of(const sample *s, rowmerge_problem *problem)
{
    const answers a = answers_create(s);
    for (int q = 0; q < QUESTIONS; q++)
        assert_ok(problem, ask(problem, q, &a));
    rowmerge_destroy(problem);
    return a;
}

/* Asks in the opposite order. A tolerance of 0 asks for the same numbers. */
static void assert_same_answers(const sample *s, rowmerge_problem *problem, const answers *expected,
                                double tolerance)
{
    answers a = answers_create(s);
    for (int q = QUESTIONS - 1; q >= 0; q--) {
        assert_ok(problem, ask(problem, q, &a));
        assert_all_close(a.count[q], a.value[q], expected->value[q],
                         tolerance * test_max_magnitude(a.count[q], expected->value[q]));
    }
    answers_free(&a);
}

START_TEST(order_and_grouping_change_nothing)
{
    enum { ROUNDS = 40, MOST = 9 };
    test_random random = {(uint64_t)_i};
    sample s = sample_create(9, kinds[_i].features, (uint64_t)_i);
    answers expected = answers_of(&s, solved(sample_problem(&s, NULL, NULL), _i));
    rowmerge_problem *problem = solved(sample_problem(&s, NULL, NULL), _i);
    for (int round = 0; round < ROUNDS; round++) {
        int64_t row[MOST], column[MOST];
        double found[MOST];
        const int count = 1 + round % MOST;
        for (int k = 0; k < count; k++) {
            row[k] = test_random_below(&random, s.columns);
            column[k] = k % 3 == 1 ? row[k] : test_random_below(&random, s.columns);
        }
        assert_ok(problem, rowmerge_cofactors(problem, count, row, column, found));
        for (int k = 0; k < count; k++)
            assert_close(found[k], expected.value[BLOCK][row[k] * s.columns + column[k]], 0);
    }
    assert_same_answers(&s, problem, &expected, 0);
    rowmerge_destroy(problem);
    answers_free(&expected);
    sample_free(&s);
}
END_TEST

static rowmerge_problem *in_small_tasks(const sample *s, const char *threads, int kind)
{
    static const char *const settings[][2] = {{"task_flops", "4000"},
                                              {"tile_flops", "1"},
                                              {"tile_columns", "8"},
                                              {"panel_columns", "4"},
                                              {"disturb", "1"}};
    rowmerge_problem *problem = sample_problem(s, "threads", threads);
    for (size_t k = 0; k < sizeof settings / sizeof *settings; k++)
        assert_ok(problem, rowmerge_set_text(problem, settings[k][0], settings[k][1]));
    return solved(problem, kind);
}

START_TEST(threads_change_nothing)
{
    static const char *const threads[] = {"2", "3", "7"};
    sample s = sample_create(kinds[_i].without_basis ? 7 : 15, kinds[_i].features, 7);
    answers expected = answers_of(&s, in_small_tasks(&s, "1", _i));
    for (size_t k = 0; k < sizeof threads / sizeof *threads; k++) {
        rowmerge_problem *problem = in_small_tasks(&s, threads[k], _i);
        assert_same_answers(&s, problem, &expected, 0);
        rowmerge_destroy(problem);
    }
    answers_free(&expected);
    sample_free(&s);
}
END_TEST

START_TEST(the_spool_and_a_checkpoint_change_nothing)
{
    const folder place = folder_create();
    sample s = sample_create(8, kinds[_i].features, 3);
    answers expected = answers_of(&s, solved(sample_problem(&s, NULL, NULL), _i));
    rowmerge_problem *problem = solved(sample_problem(&s, "spool", place.path), _i);
    assert_same_answers(&s, problem, &expected, 0);
    assert_ok(problem, rowmerge_save(problem, place.file));
    assert_ok(problem, rowmerge_load(problem, place.file));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    assert_same_answers(&s, problem, &expected, 0);
    rowmerge_destroy(problem);
    folder_remove(&place);
    answers_free(&expected);
    sample_free(&s);
}
END_TEST

/* Ties two distant corners, outside R's pattern, and withdraws a row. */
static void change_rows(const sample *s, rowmerge_problem *problem)
{
    const int64_t column[] = {1, s->columns - 2}, withdrawn = 31;
    assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, column, (double[]){1, -1},
                                        (double[]){1, 2}, 3, 0));
    assert_ok(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, &withdrawn));
}

START_TEST(an_update_changes_the_answers)
{
    sample s = sample_create(14, kinds[_i].features, 5), longer = s;
    longer.kind[ROWMERGE_EQUATION].rows++;
    rowmerge_problem *fresh = sample_problem(&s, NULL, NULL),
                     *problem = solved(sample_problem(&s, NULL, NULL), _i);
    change_rows(&s, fresh);
    answers expected = answers_of(&longer, solved(fresh, _i)), before = answers_create(&s);
    for (int q = 0; q < QUESTIONS; q++)
        assert_ok(problem, ask(problem, q, &before));
    change_rows(&s, problem);
    assert_fails(problem, ask(problem, VARIANCES, &before), ROWMERGE_OUT_OF_SEQUENCE, "rowmerge_variances");
    assert_ok(problem, rowmerge_update(problem));
    assert_ok(problem, rowmerge_solve(problem, NULL));
    assert_same_answers(&longer, problem, &expected, 1e-9);
    rowmerge_destroy(problem);
    answers_free(&before);
    answers_free(&expected);
    sample_free(&s);
}
END_TEST

/* Refuses one allocation, or cancels at one report, counted from now. With `stalls` the allocation succeeds
 * instead, but so late that the next report is due, and that one cancels. */
typedef struct {
    int64_t allocations_left, reports_left, bytes;
    bool stalls;
} hindrance;

static void *take(void *data, size_t bytes)
{
    hindrance *h = data;
    if (--h->allocations_left == 0) {
        if (!h->stalls)
            return NULL;
        nanosleep(&(struct timespec){.tv_nsec = 21000000}, NULL);
        h->reports_left = 1;
    }
    h->bytes += (int64_t)bytes;
    return malloc(bytes);
}

static void give(void *data, void *block, size_t bytes)
{
    ((hindrance *)data)->bytes -= (int64_t)bytes;
    free(block);
}

static int report(void *data, const char *stage, double fraction)
{
    return strcmp(stage, "statistics") == 0 && fraction >= 0 && --((hindrance *)data)->reports_left == 0;
}

/* Returns whether the hindrance came about. */
static bool hinder(const sample *s, int kind, const answers *expected, hindrance armed, int status)
{
    hindrance h = {0};
    rowmerge_problem *problem;
    answers a = answers_create(s);
    ck_assert_int_eq(rowmerge_create_with_allocator(s->columns, SIDES, take, give, &h, &problem), 0);
    assert_ok(problem, sample_add(s, problem, ROWMERGE_EQUATION) ||
                           sample_add(s, problem, ROWMERGE_CONSTRAINT) || sample_correlate(s, problem) ||
                           rowmerge_set_progress(problem, report, &h));
    solved(problem, kind);
    h = (hindrance){armed.allocations_left, armed.reports_left, h.bytes, armed.stalls};
    int found = 0;
    for (int q = 0; q < QUESTIONS && !found; q++)
        found = ask(problem, (q + BLOCK) % QUESTIONS, &a);
    const bool struck = h.allocations_left <= 0 && h.reports_left <= 0;
    ck_assert_int_eq(found, struck ? status : 0);
    h.allocations_left = h.reports_left = 0;
    assert_same_answers(s, problem, expected, 0);
    rowmerge_destroy(problem);
    ck_assert_int_eq(h.bytes, 0);
    answers_free(&a);
    return struck;
}

START_TEST(failures_leave_the_problem_usable)
{
    sample s = sample_create(3, kinds[_i].features, 11);
    answers expected = answers_of(&s, solved(sample_problem(&s, NULL, NULL), _i));
    int64_t count = 1;
    while (hinder(&s, _i, &expected, (hindrance){.allocations_left = count}, ROWMERGE_OUT_OF_MEMORY))
        count++;
    ck_assert_int_gt(count, 20);
    count = 1;
    while (hinder(&s, _i, &expected, (hindrance){.reports_left = count}, ROWMERGE_CANCELLED))
        count++;
    ck_assert_int_gt(count, QUESTIONS);
    count = 1 + _i;
    while (hinder(&s, _i, &expected, (hindrance){count, .stalls = true}, ROWMERGE_CANCELLED))
        count += count / 2 + 1;
    answers_free(&expected);
    sample_free(&s);
}
END_TEST

START_TEST(bad_questions_are_refused)
{
    sample s = sample_create(3, PLAIN, 1);
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    const int64_t good[] = {0, 8}, beyond[] = {1, 9};
    double value[32], shifted[4];
    assert_fails(problem, rowmerge_redundancy(problem, value), ROWMERGE_OUT_OF_SEQUENCE,
                 "rowmerge_redundancy");
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    assert_fails(problem, rowmerge_standardized_residuals(problem, value, NULL), ROWMERGE_OUT_OF_SEQUENCE,
                 "solve");
    ck_assert_int_eq(rowmerge_variances(NULL, value), -1);
    assert_fails(problem, rowmerge_variances(problem, NULL), -2, "variances");
    assert_fails(problem, rowmerge_redundancy(problem, NULL), -2, "redundancy");
    assert_fails(problem, rowmerge_cofactors(problem, -1, good, good, value), -2, "count");
    assert_fails(problem, rowmerge_cofactors(problem, 2, good, NULL, value), -4, "column");
    assert_fails(problem, rowmerge_cofactors(problem, 2, good, beyond, value), ROWMERGE_BAD_INPUT, "9");
    assert_fails(problem, rowmerge_cofactor_block(problem, 2, beyond, value), ROWMERGE_BAD_INPUT, "9");
    assert_fails(problem, rowmerge_cofactor_block(problem, 2, good, NULL), -4, "block");
    assert_ok(problem, rowmerge_cofactors(problem, 0, NULL, NULL, NULL));
    assert_ok(problem, rowmerge_cofactor_block(problem, 2, good, value));
    assert_ok(problem, rowmerge_set_integer(problem, "index_base", 1));
    assert_ok(problem, rowmerge_cofactor_block(problem, 2, beyond, shifted));
    assert_all_close(4, shifted, value, 0);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

Suite *test_suite(void)
{
    enum { NOT_STIFF = 4 };
    Suite *suite = suite_create("queries");
    TCase *cases = tcase_create("queries");
    tcase_add_loop_test(cases, order_and_grouping_change_nothing, 0, KINDS);
    tcase_add_loop_test(cases, threads_change_nothing, 0, KINDS);
    tcase_add_loop_test(cases, the_spool_and_a_checkpoint_change_nothing, 0, KINDS);
    tcase_add_loop_test(cases, an_update_changes_the_answers, 0, NOT_STIFF);
    tcase_add_loop_test(cases, failures_leave_the_problem_usable, 0, KINDS);
    tcase_add_test(cases, bad_questions_are_refused);
    suite_add_tcase(suite, cases);
    return suite;
}
