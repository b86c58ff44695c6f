/* Analyze and factor, and the memory they need. */
#include "api/linear.h"
#include "base/memory.h"
#include "base/messages.h"
#include "base/trace.h"
#include "solve/basic.h"

static const int32_t *given_order(const rowmerge_problem *problem)
{
    return problem->context.options.ordering == RM_ORDERING_GIVEN ? problem->column_order : NULL;
}

/* A plan of these rows for the caller to free, or NULL if problem->plan knows them all. */
static int replan(const rm_context *context, const rowmerge_problem *problem, const rm_rows *rows,
                  rm_plan **plan)
{
    rm_context quiet = *context;
    quiet.trace = NULL;
    quiet.progress = NULL;
    *plan = NULL;
    return problem->late_rows > 0 ? rm_analyze_either_way(&quiet, rows, given_order(problem), plan) : 0;
}

static int analyze(rowmerge_problem *problem, void *data)
{
    (void)data;
    rm_context context = rm_handle_traced_context(problem, RM_TRACED_ANALYSIS, "rows");
    int status = rm_input_prepare(&context, &problem->input);
    for (bool again = !status; again; context.threads = 1) {
        status =
            rm_analyze_either_way(&context, rm_handle_rows(problem), given_order(problem), &problem->plan);
        again = context.threads > 1 && rm_precise_status(&context, status) == ROWMERGE_MEMORY_LIMIT;
    }
    rm_trace_phase(context.trace, NULL);
    return status;
}

/* Runs the step that leads to `stage`. A failed one leaves nothing behind. */
static int advance(rowmerge_problem *problem, rm_state stage, int step,
                   int (*body)(rowmerge_problem *, void *))
{
    const rm_change undo = stage == RM_ANALYZED ? RM_NEW_PATTERN : RM_NEW_VALUES;
    if (rm_handle_stage(problem) >= (int)stage)
        return 0;
    rm_handle_change(problem, undo);
    const int status = rm_handle_run(problem, step, body, NULL);
    if (status)
        rm_handle_change(problem, undo);
    else
        problem->state = stage;
    rm_handle_size_team(problem, 0);
    return status;
}

int rowmerge_analyze(rowmerge_problem *problem)
{
    RM_PUBLIC_ENTRY();
    if (rm_handle_is_fit(problem))
        return rm_handle_step_fit(problem, RM_STEP_ANALYZE, NULL);
    return problem ? advance(problem, RM_ANALYZED, RM_STEP_ANALYZE, analyze) : -1;
}

/* What this folder adds to the solver's needs: the solution, and a few small blocks. */
static int64_t own_bytes(const rowmerge_problem *problem)
{
    enum { BLOCKS = 4 };
    const rm_rows *rows = &problem->input.given.rows;
    const int64_t numbers = ((int64_t)rows->columns + 2 * (rm_row_chunks(rows->count) + 1)) * rows->sides;
    return numbers * (int64_t)sizeof(double) + (int64_t)sizeof(rm_solution) +
           BLOCKS * (int64_t)RM_BLOCK_OVERHEAD;
}

int64_t rm_handle_budget(const rowmerge_problem *problem, int64_t held)
{
    const int64_t limit = problem->context.options.memory_limit;
    const int64_t left = limit - held - own_bytes(problem);
    if (limit == 0)
        return 0;
    return left > 0 ? left : 1;
}

rm_setup rm_handle_setup(const rowmerge_problem *problem)
{
    return (rm_setup){rm_handle_rows(problem), problem->late_rows > 0 ? NULL : problem->plan,
                      given_order(problem),
                      rm_handle_budget(problem, rm_memory_usage(&problem->context).current)};
}

/* After a change of values the whitened rows are stale, and a private copy stands in for them. */
static int predict_solver(const rm_context *context, const rowmerge_problem *problem, int64_t budget,
                          int64_t *bytes)
{
    rm_input own = {.given = problem->input.given, .covariance = problem->input.covariance};
    const rm_input *input = problem->input.prepared ? &problem->input : &own;
    int status = input == &own ? rm_input_prepare(context, &own) : 0;
    rm_plan *plan = NULL;
    if (status == 0)
        status = replan(context, problem, rm_input_rows(input), &plan);
    if (status == 0)
        status = rm_solver_predict(context, rm_input_rows(input), plan ? plan : problem->plan, budget, bytes);
    rm_plan_free(context, plan);
    rm_input_unprepare(context, &own);
    return status;
}

/* Halves *threads until the need fits the limit. The prediction's own workspace is exempt from the limit, so
 * that a hopeless one still learns the need. */
static int predict_within_limit(const rowmerge_problem *problem, int64_t held, int *threads, int64_t *bytes)
{
    const int64_t limit = problem->context.options.memory_limit;
    rm_context context = rm_handle_context(problem, false);
    context.options.memory_limit = 0;
    for (;; *threads /= 2) {
        context.threads = *threads;
        const int status = predict_solver(&context, problem, rm_handle_budget(problem, held), bytes);
        *bytes += held + own_bytes(problem);
        if (status || limit == 0 || *bytes <= limit || *threads == 1)
            return status;
    }
}

int rm_handle_predict(const rowmerge_problem *problem, int64_t *bytes)
{
    if (problem->fit)
        return rm_handle_predict_fit(problem, bytes);
    const int64_t held = problem->solver ? problem->held_bytes : rm_memory_usage(&problem->context).current;
    const int64_t known = problem->solver ? rm_solver_describe(problem->solver).predicted_bytes : 0;
    int threads = problem->context.threads;
    *bytes = known + held + own_bytes(problem);
    return known > 0 ? 0 : predict_within_limit(problem, held, &threads, bytes);
}

int rowmerge_memory_needed(const rowmerge_problem *problem, int64_t *bytes)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_ANALYZED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "bytes", bytes, 1);
    if (status == 0)
        status = rm_handle_predict(problem, bytes);
    return status > 0 ? rm_handle_leave(problem, status) : status;
}

/* The threads given up here stay so while the factor lasts, since solving takes memory for each too. */
static int fit_limit(rowmerge_problem *problem)
{
    rm_context *context = &problem->context;
    int threads = context->threads;
    int64_t needed = 0;
    const int status = predict_within_limit(problem, problem->held_bytes, &threads, &needed);
    if (status || needed > context->options.memory_limit)
        return status ? status : rm_fail_memory_limit(context, "the problem needs", needed);
    if (threads < context->threads)
        context->threads = context->most_threads = threads;
    return 0;
}

int rm_handle_renew_plan(rowmerge_problem *problem)
{
    rm_plan *plan;
    const int status = replan(&problem->context, problem, rm_handle_rows(problem), &plan);
    if (status || !plan)
        return status;
    rm_plan_free(&problem->context, problem->plan);
    problem->plan = plan;
    problem->late_rows = 0;
    return 0;
}

static int factor(rowmerge_problem *problem, void *data)
{
    (void)data;
    const rm_context *context = &problem->context;
    int status = rm_input_prepare(context, &problem->input);
    if (status == 0)
        status = rm_handle_renew_plan(problem);
    const rm_memory_use use = rm_memory_usage(context);
    problem->held_bytes = use.current;
    problem->early_peak = use.peak;
    if (status == 0 && context->options.memory_limit > 0)
        status = fit_limit(problem);
    if (status)
        return status;
    if (context->trace)
        rm_trace_restart(context, context->trace);
    return rm_solver_create(context, rm_handle_setup(problem), &problem->solver);
}

int rowmerge_factor(rowmerge_problem *problem)
{
    RM_PUBLIC_ENTRY();
    if (rm_handle_is_fit(problem))
        return rm_handle_step_fit(problem, RM_STEP_FACTOR, NULL);
    const int status = rm_require_stage(problem, ROWMERGE_STAGE_ANALYZED, __func__);
    return status ? status : advance(problem, RM_FACTORED, RM_STEP_FACTOR, factor);
}
