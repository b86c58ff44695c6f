/* Options, figures, progress and the trace. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/figures.h"
#include "api/sample.h"

START_TEST(options_read_back_and_refuse_what_is_illegal)
{
    rowmerge_problem *problem = NULL;
    char text[16];
    assert_ok(problem, rowmerge_create(1, 1, &problem));
    assert_ok(problem, rowmerge_set_text(problem, "memory_limit", "1.5G"));
    ck_assert_int_eq(integer_of(problem, "option.memory_limit"), 3 << 29);
    assert_ok(problem, rowmerge_set_text(problem, "tolerance", "2.5e-9"));
    ck_assert(real_of(problem, "option.tolerance") == 2.5e-9);
    assert_ok(problem, rowmerge_set_text(problem, "dense_rows", "none"));
    assert_ok(problem, rowmerge_get_text(problem, "option.dense_rows", text, sizeof text));
    ck_assert_str_eq(text, "none");

    static const char *const illegal[][2] = {
        {"threads", "-1"},   {"threads", "1.5"},     {"threads", ""},
        {"threads", "9999"}, {"tolerance", "nan"},   {"tolerance", "0,5"},
        {"merge", "1"},      {"memory_limit", "5X"}, {"refine", "2"}};
    for (size_t k = 0; k < sizeof illegal / sizeof illegal[0]; k++)
        assert_fails(problem, rowmerge_set_text(problem, illegal[k][0], illegal[k][1]), -3, illegal[k][0]);
    assert_fails(problem, rowmerge_set_text(problem, "merge", "qr"), -3, "auto, givens, householder");
    assert_fails(problem, rowmerge_set_real(problem, "tolerance", -1), -3, "tolerance");
    assert_fails(problem, rowmerge_set_integer(problem, "colour", 1), -2, "colour");
    assert_fails(problem, rowmerge_get_text(problem, "version", text, 2), -4, "size");
    assert_fails(problem, rowmerge_get_integer(problem, "sigma0", &(int64_t){0}), -2, "not an integer");
    assert_fails(problem, rowmerge_set_text(problem, "spool", "/no/such/folder"), ROWMERGE_FILE_ERROR,
                 "/no/such");
    ck_assert(real_of(problem, "option.tolerance") == 2.5e-9);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(an_option_undoes_only_the_steps_that_depend_on_it)
{
    static const struct {
        const char *key, *value;
        int stage;
    } changes[] = {
        {"threads", "3", ROWMERGE_STAGE_SOLVED},        {"merge", "auto", ROWMERGE_STAGE_SOLVED},
        {"refine", "1", ROWMERGE_STAGE_FACTORED},       {"merge", "givens", ROWMERGE_STAGE_ANALYZED},
        {"tolerance", "1e-9", ROWMERGE_STAGE_ANALYZED}, {"ordering", "natural", ROWMERGE_STAGE_ROWS}};
    sample s = sample_create(4, PLAIN, 1);
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    for (size_t k = 0; k < sizeof changes / sizeof changes[0]; k++) {
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        assert_ok(problem, rowmerge_set_text(problem, changes[k].key, changes[k].value));
        ck_assert_int_eq(integer_of(problem, "stage"), changes[k].stage);
    }
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

START_TEST(every_figure_can_be_read_at_every_stage_and_exists_at_the_end)
{
    int64_t last_of_all = 0; /* the later figures belong to some problems only */
    while (strcmp(rowmerge_figure_key(last_of_all), "bytes.statistics") != 0)
        last_of_all++;
    sample s = sample_create(5, CONSTRAINED, 2);
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    for (int stage = 0; stage <= ROWMERGE_STAGE_SOLVED; stage++) {
        assert_ok(problem, advance(problem, stage));
        ck_assert_int_eq(integer_of(problem, "rank"), stage >= ROWMERGE_STAGE_FACTORED ? 25 : -1);
        for (int64_t k = 0; rowmerge_figure_key(k); k++) {
            char text[ROWMERGE_MESSAGE_SIZE] = "";
            double number = NAN;
            if (rowmerge_get_real(problem, rowmerge_figure_key(k), &number) != 0)
                assert_ok(problem, rowmerge_get_text(problem, rowmerge_figure_key(k), text, sizeof text));
            ck_assert_msg(stage < ROWMERGE_STAGE_SOLVED || k > last_of_all || number >= 0 || text[0], "no %s",
                          rowmerge_figure_key(k));
        }
    }
    assert_at_most(real_of(problem, "critical_path_seconds"), real_of(problem, "work_seconds"));
    assert_at_most(real_of(problem, "bytes.factor"), real_of(problem, "peak_bytes"));
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

START_TEST(the_chi_square_tail_meets_its_closed_forms)
{
    for (int step = 0; step < 40; step++) {
        const double value = step * step / 8.0;
        assert_close(rm_chi_square_tail(value, 1) / erfc(sqrt(value / 2)), 1, 1e-12);
        double term = exp(-value / 2);
        double tail = 0;
        for (int k = 1; k <= 60; k++) {
            tail += term;
            term *= value / 2 / k;
            assert_close(rm_chi_square_tail(value, 2 * k) / tail, 1, 1e-12);
        }
    }
    assert_close(rm_chi_square_tail(1e8 - 2.0 / 3, 1e8), 0.5, 1e-6);
    assert_close(rm_chi_square_tail(INFINITY, 3), 0, 0);
}
END_TEST

typedef struct {
    int calls, cancel_at;
    char stage[16];
    double fraction;
    bool orderly;
} watcher;

static int watch(void *data, const char *stage, double fraction)
{
    watcher *w = data;
    const bool same = strcmp(stage, w->stage) == 0;
    w->orderly =
        w->orderly && (same ? fraction >= w->fraction && fraction <= 1 : fraction == 0 && w->fraction == 1);
    (void)snprintf(w->stage, sizeof w->stage, "%s", stage);
    w->fraction = fraction;
    return ++w->calls == w->cancel_at;
}

START_TEST(any_report_of_progress_can_cancel)
{
    sample s = sample_create(30, CONSTRAINED, 3);
    int status = ROWMERGE_CANCELLED;
    for (int cancel_at = 1; status != 0; cancel_at++) {
        rowmerge_problem *problem = sample_problem(&s, "threads", "3");
        watcher w = {.cancel_at = cancel_at, .fraction = 1, .orderly = true};
        assert_ok(problem, rowmerge_set_progress(problem, watch, &w));
        status = advance(problem, ROWMERGE_STAGE_SOLVED);
        ck_assert(w.orderly);
        if (status)
            ck_assert(status == ROWMERGE_CANCELLED && w.calls == cancel_at &&
                      message_holds(problem, w.stage));
        else
            ck_assert(w.calls >= 6 && w.calls < cancel_at && strcmp(w.stage, "solve") == 0);
        assert_same_solution(problem, sample_problem(&s, NULL, NULL), 0);
        rowmerge_destroy(problem);
    }
    sample_free(&s);
}
END_TEST

static double number_after(const char *line, const char *key)
{
    ck_assert_ptr_nonnull(strstr(line, key));
    return strtod(strstr(line, key) + strlen(key), NULL);
}

START_TEST(the_trace_adds_up_to_the_work)
{
    sample s = sample_create(30, PLAIN, 4);
    folder place = folder_create();
    rowmerge_problem *problem = sample_problem(&s, "trace", "1");
    assert_ok(problem, rowmerge_set_integer(problem, "threads", 2));
    assert_ok(problem, rowmerge_set_integer(problem, "task_flops", 1000));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    assert_ok(problem, rowmerge_write_trace(problem, place.file));
    FILE *file = fopen(place.file, "r");
    char line[4096];
    double work = 0;
    int events = 0, analyzing = 0, solving = 0;
    while (fgets(line, sizeof line, file)) {
        if (!strstr(line, "\"ph\":\"X\""))
            continue;
        work += strstr(line, "\"stage\":\"factor\"") ? number_after(line, "\"dur\":") * 1e-6 : 0;
        analyzing += strstr(line, "\"stage\":\"analyze\"") != NULL;
        solving += strstr(line, "\"stage\":\"solve\"") != NULL;
        ck_assert(number_after(line, "\"id\":") == events++);
        ck_assert(number_after(line, "\"after\":[") < events);
    }
    (void)fclose(file);
    ck_assert(analyzing > 1 && solving > 1 && events - analyzing - solving > 1);
    assert_close(work, real_of(problem, "work_seconds"), events * 2e-9);
    rowmerge_destroy(problem);
    folder_remove(&place);
    sample_free(&s);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("keys", options_read_back_and_refuse_what_is_illegal,
                    an_option_undoes_only_the_steps_that_depend_on_it,
                    every_figure_can_be_read_at_every_stage_and_exists_at_the_end,
                    the_chi_square_tail_meets_its_closed_forms, any_report_of_progress_can_cancel,
                    the_trace_adds_up_to_the_work);
}
