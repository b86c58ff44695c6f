/* The allocator, the spare pages, the teams and the trace. */
#include <omp.h>
#include <stdatomic.h>
#include <string.h>

#include "api/sample.h"
#include "base/crowding.h"
#include "base/memory.h"
#include "base/messages.h"
#include "base/pages.h"
#include "base/parallel.h"
#include "base/trace.h"
#include "support/context.h"

static bool is_filled(const char *block, size_t bytes, char mark)
{
    for (size_t k = 0; k < bytes; k += 509)
        if (block[k] != mark)
            return false;
    return bytes == 0 || block[bytes - 1] == mark;
}

START_TEST(blocks_of_any_size_stay_apart_and_are_counted)
{
    enum { BLOCKS = 12 };
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    const int64_t idle = rm_memory_usage(&context).current;
    test_random random = {1};
    char *block[BLOCKS] = {0};
    size_t size[BLOCKS] = {0};
    for (int round = 0; round < 300; round++) {
        const int k = (int)test_random_below(&random, BLOCKS);
        const size_t bytes =
            (size_t)test_random_below(&random, (int64_t)5 << 4 * test_random_below(&random, 6));
        ck_assert(is_filled(block[k], size[k], (char)(k + 1)));
        if (round % 2) {
            block[k] = rm_reallocate(&context, block[k], (int64_t)bytes, 1);
            ck_assert(is_filled(block[k], bytes < size[k] ? bytes : size[k], (char)(k + 1)));
        } else {
            rm_free(&context, block[k]);
            block[k] = rm_allocate_zeroed(&context, (int64_t)bytes, 1);
            ck_assert(is_filled(block[k], bytes, 0));
        }
        ck_assert(block[k] && (uintptr_t)block[k] % 64 == 0);
        memset(block[k], k + 1, size[k] = bytes);
        if (round % 97 == 0)
            rm_memory_trim(&context, true);
    }
    int64_t held = idle;
    for (int k = 0; k < BLOCKS; k++)
        held += (int64_t)size[k] + RM_BLOCK_OVERHEAD;
    ck_assert_int_eq(rm_memory_usage(&context).current, held);
    for (int k = 0; k < BLOCKS; k++)
        rm_free(&context, block[k]);
    ck_assert_int_eq(rm_memory_usage(&context).current, idle);
    rm_context_release(&context);
}
END_TEST

START_TEST(overflow_and_the_limit_are_told_apart)
{
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.options.memory_limit = rm_memory_usage(&context).current + 1000 + RM_BLOCK_OVERHEAD;
    ck_assert_ptr_null(rm_allocate(&context, -1, 8));
    ck_assert_ptr_null(rm_allocate(&context, (int64_t)1 << 61, 8));
    ck_assert_int_eq(rm_precise_status(&context, ROWMERGE_OUT_OF_MEMORY), ROWMERGE_OUT_OF_MEMORY);
    ck_assert_ptr_null(rm_allocate(&context, 1001, 1));
    ck_assert_int_eq(rm_precise_status(&context, ROWMERGE_OUT_OF_MEMORY), ROWMERGE_MEMORY_LIMIT);
    void *block = rm_allocate(&context, 1000, 1);
    ck_assert_ptr_nonnull(block);
    rm_free(&context, block);
    rm_context_release(&context);
}
END_TEST

START_TEST(touched_pages_move_into_a_larger_block)
{
    const size_t page = RM_HUGE_PAGE;
    rm_pages pages = {0};
    size_t dirty = 1;
    char *first = rm_pages_take(&pages, 5 * page, &dirty);
    ck_assert_uint_eq(dirty, 0);
    memset(first, 7, 5 * page);
    rm_pages_give(&pages, first, 2 * page);
    rm_pages_give(&pages, first + 3 * page, 2 * page);
    char *second = rm_pages_take(&pages, 6 * page, &dirty);
    ck_assert_uint_eq(dirty, 4 * page);
    ck_assert(is_filled(second, dirty, 7) && is_filled(second + dirty, 2 * page, 0) && pages.count == 0);
    rm_pages_give(&pages, second, page);
    rm_pages_give(&pages, second + 2 * page, 4 * page);
    rm_pages_give(&pages, second + page, page);
    ck_assert(pages.count == 1 && pages.spare[0].length == 6 * page);
    rm_pages_give(&pages, first + 2 * page, page);
    rm_pages_trim(&pages, 5 * page / 2);
    ck_assert(pages.count == 1 && pages.spare[0].start == second && pages.spare[0].length == 2 * page);
    rm_pages_trim(&pages, 0);
    ck_assert_int_eq(pages.count, 0);
}
END_TEST

typedef struct {
    atomic_int visits[50], busy[3], faults;
} tally;

static int visit(void *data, rm_chunk chunk)
{
    tally *t = data;
    t->visits[chunk.number]++;
    t->faults += chunk.worker >= 3 || t->busy[chunk.worker]++ != 0;
    t->busy[chunk.worker % 3]--;
    return 0;
}

static void note_thread(void *data)
{
    ((tally *)data)->faults += omp_get_thread_num() != 0;
}

START_TEST(each_chunk_runs_once_even_inside_the_callers_team)
{
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.threads = 3;
    static tally tallies[5];
    rm_parallel_for(&context, (rm_loop){50, 1, visit, .data = &tallies[4]});
#pragma omp parallel for num_threads(4)
    for (int k = 0; k < 4; k++) {
        rm_parallel_for(&context, (rm_loop){50, 1, visit, .data = &tallies[k]});
        rm_parallel_tasks(&context, 1, note_thread, &tallies[k]);
    }
    for (int k = 0; k < 5 * 50; k++)
        ck_assert(tallies[k / 50].visits[k % 50] == 1 && tallies[k / 50].faults == 0);
    rm_context_release(&context);
}
END_TEST

START_TEST(the_critical_path_is_the_longest_chain)
{
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.options.trace = 1;
    ck_assert_int_eq(rm_context_configure(&context), 0);
    const int32_t after[] = {rm_trace_add(context.trace, &(rm_event){.start = 0, .end = 2}, NULL, 0),
                             RM_NO_EVENT,
                             rm_trace_add(context.trace, &(rm_event){.start = 1, .end = 4}, NULL, 0)};
    const int32_t last = rm_trace_add(context.trace, &(rm_event){.start = 5, .end = 6}, after, 3);
    const rm_trace_summary summary = rm_trace_summarize(context.trace);
    ck_assert(summary.work == 6 && summary.critical_path == 4 && summary.last_end == 6);
    ck_assert_int_eq(summary.record[last].after_count, 2);
    rm_context_release(&context);
}
END_TEST

static int do_nothing(void *data, rm_chunk chunk)
{
    (void)data, (void)chunk;
    return 0;
}

START_TEST(a_traced_loop_lies_between_two_serial_stretches)
{
    enum { CHUNKS = 5 };
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.options.trace = 1;
    ck_assert_int_eq(rm_context_configure(&context), 0);
    context.threads = 3;
    rm_parallel_for(&context, (rm_loop){CHUNKS, 1, do_nothing, .data = NULL});
    rm_trace_phase(context.trace, "idling");
    rm_parallel_for(&context, (rm_loop){CHUNKS, 1, do_nothing, .data = NULL});
    rm_trace_phase(context.trace, NULL);
    rm_parallel_for(&context, (rm_loop){CHUNKS, 1, do_nothing, .data = NULL});
    const rm_trace_summary summary = rm_trace_summarize(context.trace);
    ck_assert_int_eq(summary.count, CHUNKS + 2);
    for (const rm_trace_record *chunk = summary.record + 1; chunk <= summary.record + CHUNKS; chunk++) {
        ck_assert_str_eq(chunk->phase, "idling");
        ck_assert(chunk->after_count == 1 && summary.after[chunk->first_after] == 0);
    }
    ck_assert_str_eq(summary.record[CHUNKS + 1].event.kind, "serial");
    ck_assert_int_eq(summary.record[CHUNKS + 1].after_count, CHUNKS);
    rm_context_release(&context);
}
END_TEST

START_TEST(two_slow_teams_bring_patience_that_fades)
{
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.threads = 3;
    const double losses[] = {0.02, 1e-5, 0.02};
    for (int k = 0; k < 3; k++)
        rm_crowding_note_team(&context, losses[k]);
    ck_assert(rm_crowding_patience(&context) == 0);
    rm_crowding_note_team(&context, 0.04);
    assert_close(rm_crowding_patience(&context), 0.03, 1e-12);
    rm_crowding_note_alone(&context, 0.1);
    ck_assert(rm_crowding_patience(&context) > 0 && rm_crowding_patience(&context) < 0.03);

    static tally patient;
    rm_parallel_for(&context, (rm_loop){50, 1, visit, .data = &patient});
    for (int k = 0; k < 50; k++)
        ck_assert(patient.visits[k] == 1 && patient.faults == 0);
    rm_crowding_note_alone(&context, 1);
    ck_assert(rm_crowding_patience(&context) == 0);
    rm_context_release(&context);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("base", blocks_of_any_size_stay_apart_and_are_counted,
                    overflow_and_the_limit_are_told_apart, touched_pages_move_into_a_larger_block,
                    each_chunk_runs_once_even_inside_the_callers_team, the_critical_path_is_the_longest_chain,
                    a_traced_loop_lies_between_two_serial_stretches,
                    two_slow_teams_bring_patience_that_fades);
}
