/* A problem's life, and the bookkeeping of its stages. */
#include "api/handle.h"

#include "base/memory.h"
#include "base/messages.h"
#include "base/progress.h"
#include "base/trace.h"

const char *rowmerge_version(void)
{
    RM_PUBLIC_ENTRY();
    return ROWMERGE_VERSION;
}

const char *rowmerge_status_text(int status)
{
    RM_PUBLIC_ENTRY();
    static const char *const texts[] = {"success",
                                        "bad input",
                                        "call out of sequence",
                                        "out of memory",
                                        "memory limit too small",
                                        "file error",
                                        "disk full",
                                        "cancelled",
                                        "no trustworthy solution"};
    if (status < 0)
        return "illegal argument";
    return status <= ROWMERGE_UNTRUSTWORTHY ? texts[status] : "unknown status";
}

static int create(int64_t columns, int64_t sides, const rm_allocator *allocator, rowmerge_problem **result)
{
    if (result)
        *result = NULL;
    if (columns < 0 || columns >= INT32_MAX)
        return -1;
    if (sides < 0 || sides >= INT32_MAX)
        return -2;
    if (allocator && !(allocator->allocate && allocator->release))
        return allocator->allocate ? -4 : -3;
    if (!result)
        return allocator ? -6 : -3;
    rm_context context;
    int status = rm_context_init_small(&context, allocator);
    if (status)
        return status;
    rowmerge_problem *problem = rm_allocate_zeroed(&context, 1, sizeof *problem);
    if (!problem) {
        rm_context_release(&context);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    problem->context = context;
    status = rm_store_init(&context, (int32_t)columns, (int32_t)sides, NULL, &problem->input.given);
    if (status)
        rowmerge_destroy(problem);
    else
        *result = problem;
    return status;
}

int rowmerge_create(int64_t columns, int64_t sides, rowmerge_problem **problem)
{
    RM_PUBLIC_ENTRY();
    return create(columns, sides, NULL, problem);
}

int rowmerge_create_with_allocator(int64_t columns, int64_t sides, rowmerge_allocate_function allocate,
                                   rowmerge_release_function release, void *data, rowmerge_problem **problem)
{
    RM_PUBLIC_ENTRY();
    return create(columns, sides, &(rm_allocator){allocate, release, data}, problem);
}

void rm_handle_empty(rowmerge_problem *problem)
{
    const rm_context *context = &problem->context;
    rm_handle_change(problem, RM_NEW_PATTERN);
    rm_terms_release(context, &problem->terms);
    rm_free(context, problem->column_order);
    rm_stream_free(context, problem->stream);
    rm_input_release(context, &problem->input);
}

void rowmerge_destroy(rowmerge_problem *problem)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return;
    rm_context context = problem->context;
    rm_handle_empty(problem);
    rm_free(&context, problem);
    rm_context_release(&context);
}

const char *rowmerge_message(const rowmerge_problem *problem)
{
    RM_PUBLIC_ENTRY();
    return problem ? rm_message(&problem->context) : "there is no problem handle";
}

int rowmerge_set_progress(rowmerge_problem *problem, rowmerge_progress_function progress, void *data)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    rm_progress_set(&problem->context, progress, data);
    return 0;
}

void rm_handle_size_team(rowmerge_problem *problem, int64_t entries)
{
    const rm_rows *rows = &problem->input.given.rows;
    const double sides = rows->sides > 1 ? rows->sides : 1;
    problem->context.small =
        (double)(rows->start[rows->count] + rows->columns) * sides + (double)entries < RM_SMALL_ENTRIES &&
        (!problem->plan || problem->plan->total_flops < RM_SMALL_FLOPS);
    problem->context.threads = rm_context_threads(&problem->context);
}

int rm_handle_run(rowmerge_problem *problem, int step, int (*body)(rowmerge_problem *problem, void *data),
                  void *data)
{
    static const char *const names[RM_STEPS] = {NULL, "analyze", "factor", "solve", "statistics"};
    const rm_context *context = &problem->context;
    const bool reported = step != RM_STEP_ROWS;
    const double start = rm_now();
    if (!problem->role.driven)
        rm_memory_begin_stage(context);
    if (reported)
        rm_handle_size_team(problem, 0);
    int status = reported ? rm_progress_begin(context, names[step]) : 0;
    if (status == 0)
        status = body(problem, data);
    if (status == 0 && reported)
        status = rm_progress_end(context);
    /* Up to the solution, each step hands its spare pages to the next. */
    if (status || step >= RM_STEP_SOLVE)
        status = rm_handle_leave(problem, status);

    const int64_t peak = rm_memory_usage(context).stage_peak;
    const bool summed = step == RM_STEP_ROWS || step == RM_STEP_STATISTICS;
    problem->seconds[step] = rm_now() - start + (summed ? problem->seconds[step] : 0);
    problem->bytes[step] = summed && problem->bytes[step] > peak ? problem->bytes[step] : peak;
    return status;
}

rm_context rm_handle_context(const rowmerge_problem *problem, bool watched)
{
    rm_context context = problem->context;
    context.trace = NULL;
    if (!watched)
        context.progress = NULL;
    return context;
}

rm_context rm_handle_traced_context(const rowmerge_problem *problem, int stage, const char *phase)
{
    rm_context context = problem->context;
    if (!context.options.trace)
        context.trace = NULL;
    if (context.trace)
        rm_trace_begin(&context, context.trace, stage);
    rm_trace_phase(context.trace, phase);
    return context;
}

int rm_handle_leave(const rowmerge_problem *problem, int status)
{
    if (!problem->role.driven)
        rm_memory_trim(&problem->context, true);
    return rm_precise_status(&problem->context, status);
}
