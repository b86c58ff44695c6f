#include "api/linear.h"
#include "base/trace.h"
#include "blocks/substitute.h"

/* clang-format off */
static const rm_state next[RM_STATES][RM_CHANGES] = {
    /*                     new pattern  new values   new rhs            withdraw           add            update failed */
    [RM_HAS_ROWS]       = {RM_HAS_ROWS, RM_HAS_ROWS, RM_HAS_ROWS,       RM_HAS_ROWS,       RM_HAS_ROWS,   RM_ROWS_ADDED},
    [RM_ANALYZED]       = {RM_HAS_ROWS, RM_ANALYZED, RM_ANALYZED,       RM_ANALYZED,       RM_HAS_ROWS,   RM_ROWS_WITHDRAWN},
    [RM_FACTORED]       = {RM_HAS_ROWS, RM_ANALYZED, RM_FACTORED,       RM_ROWS_WITHDRAWN, RM_ROWS_ADDED, RM_FACTORED},
    [RM_SOLVED]         = {RM_HAS_ROWS, RM_ANALYZED, RM_FACTORED,       RM_ROWS_WITHDRAWN, RM_ROWS_ADDED, RM_SOLVED},
    [RM_ROWS_WITHDRAWN] = {RM_HAS_ROWS, RM_ANALYZED, RM_ROWS_WITHDRAWN, RM_ROWS_WITHDRAWN, RM_ROWS_ADDED, RM_ROWS_WITHDRAWN},
    [RM_ROWS_ADDED]     = {RM_HAS_ROWS, RM_HAS_ROWS, RM_ROWS_ADDED,     RM_ROWS_ADDED,     RM_ROWS_ADDED, RM_ROWS_ADDED},
};
/* clang-format on */

bool rm_handle_awaits_update(const rowmerge_problem *problem)
{
    return problem->state == RM_ROWS_WITHDRAWN || problem->state == RM_ROWS_ADDED;
}

int rm_handle_stage(const rowmerge_problem *problem)
{
    if (!rm_handle_awaits_update(problem))
        return (int)problem->state;
    return problem->state == RM_ROWS_ADDED ? ROWMERGE_STAGE_ROWS : ROWMERGE_STAGE_ANALYZED;
}

static void drop_solution(rowmerge_problem *problem)
{
    if (problem->solution) {
        rm_free(&problem->context, problem->solution->x);
        rm_free(&problem->context, problem->solution->norms);
    }
    rm_free(&problem->context, problem->solution);
    problem->solution = NULL;
}

static void drop_solver(rowmerge_problem *problem)
{
    const rm_context *context = &problem->context;
    rm_statistics_free(context, problem->statistics);
    rm_solver_free(context, problem->solver);
    problem->statistics = NULL;
    problem->solver = NULL;
    problem->context.most_threads = 0;
    if (context->trace)
        rm_trace_begin(context, context->trace,
                       rm_handle_stage(problem) < ROWMERGE_STAGE_ANALYZED ? RM_TRACED_ANALYSIS
                                                                          : RM_TRACED_FACTOR);
}

void rm_handle_change(rowmerge_problem *problem, rm_change change)
{
    const bool had_factor = !problem->fit && rm_handle_stage(problem) >= ROWMERGE_STAGE_FACTORED;
    problem->state = next[problem->state][rm_handle_change_fit(problem, change)];
    if (had_factor && rm_handle_awaits_update(problem)) {
        RM_ASSERT(problem->solver && problem->plan);
        problem->pending.factor = rm_solver_yield_factor(problem->solver);
    }
    if (had_factor && problem->pending.factor)
        problem->carried = rm_statistics_yield(&problem->context, problem->statistics);
    rm_kept_reduction_free(&problem->context, problem->reduced);
    problem->reduced = NULL;
    const int stage = rm_handle_stage(problem);
    if (stage < ROWMERGE_STAGE_SOLVED)
        drop_solution(problem);
    if (stage < ROWMERGE_STAGE_FACTORED)
        drop_solver(problem);
    if (!rm_handle_awaits_update(problem))
        rm_pending_release(&problem->context, &problem->pending);
    /* New rows would come before those of a banded covariance, and renumber them. */
    if (problem->state == RM_ROWS_ADDED && problem->input.covariance.banded > 0) {
        rm_factor_free(&problem->context, problem->pending.factor);
        problem->pending.factor = NULL;
    }
    if (!problem->pending.factor) {
        rm_carried_free(&problem->context, problem->carried);
        problem->carried = NULL;
    }
    if (stage < ROWMERGE_STAGE_ANALYZED && !problem->pending.factor) {
        rm_plan_free(&problem->context, problem->plan);
        problem->plan = NULL;
        problem->late_rows = 0;
    }
}

void rm_handle_input_changed(rowmerge_problem *problem, rm_change change, int32_t added)
{
    if (rm_handle_stage(problem) >= ROWMERGE_STAGE_FACTORED)
        problem->pending.rows = problem->input.given.rows.count - added;
    problem->input.prepared = false;
    problem->late_rows += added;
    rm_handle_change(problem, change);
}
