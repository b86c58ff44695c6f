/* The analysis under threads, spooled rows, failing allocations and cancellation. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/progress.h"
#include "base/trace.h"
#include "patterns.h"
#include "problem/store.h"

static rm_rows large_rows(int kind)
{
    test_random random = {4};
    return kind == 0   ? grid_rows(260, 260, 1, 1)
           : kind == 1 ? grid_rows(20, 20, 24, 2)
           : kind == 2 ? bundle_rows(&random, 20, 4000)
                       : patch_rows(&random, 70, 25000);
}

START_TEST(the_plan_is_the_same_for_every_thread_count)
{
    rm_rows rows = large_rows(_i);
    test_context.options.ordering = _i % 2 ? RM_ORDERING_ND : RM_ORDERING_AUTO;
    rm_plan *serial = analyze(&rows, NULL);
    test_context.options.disturb = 1;
    const int threads[] = {2, 3, 7};
    for (int k = 0; k < 3; k++) {
        use_threads(threads[k]);
        rm_plan *plan = analyze(&rows, NULL);
        assert_same_plan(serial, plan);
        rm_plan_free(&test_context, plan);
    }
    rm_plan_free(&test_context, serial);
    free_rows(&rows);
}
END_TEST

static rm_store spool_rows(const rm_rows *rows)
{
    const int64_t entries = rows->start[rows->count];
    rm_store store;
    rm_batch batch;
    ck_assert_int_eq(rm_store_init(&test_context, rows->columns, 0, ".", &store), 0);
    ck_assert_int_eq(rm_batch_allocate(&test_context, rows->count, entries, &batch), 0);
    memcpy(batch.start, rows->start, ((size_t)rows->count + 1) * sizeof *batch.start);
    memcpy(batch.column, rows->column, (size_t)entries * sizeof *batch.column);
    memcpy(batch.value, rows->value, (size_t)entries * sizeof *batch.value);
    rm_addition addition;
    const rm_attributes plain = {0};
    ck_assert_int_eq(rm_store_open(&test_context, &store, batch.rows, &plain, &addition), 0);
    ck_assert_int_eq(rm_store_close(&addition, rm_store_fill(&test_context, &addition, &batch)), 0);
    rm_batch_release(&test_context, &batch);
    return store;
}

START_TEST(spooled_rows_give_the_same_plan)
{
    rm_rows rows = _i < 2 ? large_rows(2 + _i) : no_rows(3);
    rm_store store = spool_rows(&rows);
    use_threads(2);
    rm_plan *in_memory = analyze(&rows, NULL), *spooled = analyze(&store.rows, NULL);
    assert_same_plan(in_memory, spooled);
    rm_plan_free(&test_context, in_memory);
    rm_plan_free(&test_context, spooled);
    rm_store_release(&test_context, &store);
    free_rows(&rows);
}
END_TEST

static int64_t peak_of_spooled_analysis(int32_t m)
{
    test_random random = {6};
    rm_rows rows = no_rows(120);
    while (rows.count < m) {
        int32_t columns[40];
        for (int k = 0; k < 40; k++)
            columns[k] = (int32_t)test_random_below(&random, rows.columns);
        add_row(&rows, 40, columns);
    }
    rm_store store = spool_rows(&rows);
    rm_memory_begin_stage(&test_context);
    const int64_t before = rm_memory_usage(&test_context).current;
    rm_plan_free(&test_context, analyze(&store.rows, NULL));
    rm_store_release(&test_context, &store);
    free_rows(&rows);
    return rm_memory_usage(&test_context).stage_peak - before;
}

START_TEST(long_spooled_rows_cost_a_few_bytes_each)
{
    ck_assert_int_le(peak_of_spooled_analysis(50000) - peak_of_spooled_analysis(10000), 24 * 40000);
}
END_TEST

/* `data` counts down to the one allocation that fails. */
static void *failing_allocate(void *data, size_t bytes)
{
    return --*(int64_t *)data == 0 ? NULL : malloc(bytes);
}

static void plain_release(void *data, void *block, size_t bytes)
{
    (void)data, (void)bytes;
    free(block);
}

START_TEST(every_allocation_may_fail)
{
    test_random random = {8};
    rm_rows rows = _i == 0   ? bundle_rows(&random, 6, 100)
                   : _i == 1 ? grid_rows(100, 100, 1, 1)
                   : _i == 2 ? patch_rows(&random, 12, 700)
                             : grid_rows(7, 7, 7, 3);
    rm_store store = spool_rows(&rows);
    int64_t countdown = -1, failures = 0;
    rm_context failing;
    ck_assert_int_eq(
        rm_context_init_small(&failing, &(rm_allocator){failing_allocate, plain_release, &countdown}), 0);
    failing.options.ordering = RM_ORDERING_ND;
    failing.options.dissection_leaf = _i == 1 ? 8000 : 30 * _i + 20;
    failing.options.row_order = _i == 2 ? RM_ROW_ORDER_COUNT : RM_ROW_ORDER_AUTO;
    rm_trace_free(&failing, failing.trace);
    failing.trace = NULL;
    const int64_t before = rm_memory_usage(&failing).current;
    for (int status = 1; status; failures += status != 0) {
        rm_plan *plan;
        countdown = failures + 1;
        status = rm_analyze(&failing, _i == 2 ? &store.rows : &rows, NULL, &plan);
        ck_assert_int_eq(status, countdown <= 0 ? ROWMERGE_OUT_OF_MEMORY : 0);
        ck_assert(!plan == !!status);
        rm_plan_free(&failing, plan);
        ck_assert_int_eq(rm_memory_usage(&failing).current, before);
    }
    ck_assert_int_gt(failures, 50);
    rm_context_release(&failing);
    rm_store_release(&test_context, &store);
    free_rows(&rows);
}
END_TEST

static int cancel(void *data, const char *stage, double fraction)
{
    (void)data, (void)stage, (void)fraction;
    return 1;
}

START_TEST(the_analysis_can_be_cancelled)
{
    rm_rows rows = large_rows(0);
    rm_plan *plan;
    rm_progress_set(&test_context, cancel, NULL);
    ck_assert_int_eq(rm_analyze(&test_context, &rows, NULL, &plan), ROWMERGE_CANCELLED);
    ck_assert_ptr_null(plan);
    free_rows(&rows);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("resources");
    TCase *tests = tcase_create("resources");
    tcase_add_checked_fixture(tests, start_context, stop_context);
    tcase_add_loop_test(tests, the_plan_is_the_same_for_every_thread_count, 0, 4);
    tcase_add_loop_test(tests, spooled_rows_give_the_same_plan, 0, 3);
    tcase_add_test(tests, long_spooled_rows_cost_a_few_bytes_each);
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, 4);
    tcase_add_test(tests, the_analysis_can_be_cancelled);
    suite_add_tcase(suite, tests);
    return suite;
}
