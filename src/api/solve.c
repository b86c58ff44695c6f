/* Solving for the problem's own right-hand sides and for others. */
#include <string.h>

#include "api/linear.h"
#include "base/trace.h"
#include "problem/residuals.h"

static int judge(const rowmerge_problem *problem, rm_quality quality)
{
    if (quality.verdict != RM_ANSWER_UNTRUSTWORTHY)
        return 0;
    const rm_solver_facts facts = rm_solver_describe(problem->solver);
    return rm_fail(
        &problem->context, ROWMERGE_UNTRUSTWORTHY,
        "the solution cannot be trusted: its relative error is estimated at %.1e, with a condition number "
        "of %.1e; %s",
        quality.error, facts.condition,
        facts.rank_doubtful ? "no gap among the small pivots settles the rank, so damp the problem, or try "
                              "another rank tolerance"
                            : "rescale the problem, or raise the rank tolerance");
}

double *rm_handle_room(const rowmerge_problem *problem, double *x, int64_t count)
{
    const rm_rows *rows = rm_handle_rows(problem);
    return rows->hidden == 0 && x ? x : rm_allocate(&problem->context, rows->columns * count, sizeof *x);
}

void rm_handle_drop_hidden(const rowmerge_problem *problem, const double *room, int64_t count, double *x)
{
    const rm_rows *rows = rm_handle_rows(problem);
    const int64_t n = rows->columns - rows->hidden;
    for (int64_t k = 0; rows->hidden > 0 && n > 0 && k < count; k++)
        memmove(x + k * n, room + k * rows->columns, (size_t)n * sizeof *x);
}

/* Takes x over, even when it fails. */
static int accept_solution(rowmerge_problem *problem, double *x, rm_quality quality)
{
    const rm_context *context = &problem->context;
    const rm_rows *rows = rm_handle_rows(problem);
    rm_solution *solution = rm_allocate_zeroed(context, 1, sizeof *solution);
    if (!solution) {
        rm_free(context, x);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    problem->solution = solution;
    solution->x = x;
    solution->quality = quality;
    solution->norms = rm_allocate(context, 2 * (int64_t)rows->sides, sizeof *solution->norms);
    const int status =
        solution->norms ? rm_rows_residual_norms(context, rows, x, solution->norms) : ROWMERGE_OUT_OF_MEMORY;
    rm_handle_drop_hidden(problem, x, rows->sides, x);
    return status ? status : rm_handle_warn(problem);
}

static int solve(rowmerge_problem *problem, void *data)
{
    (void)data;
    const rm_context context = rm_handle_traced_context(problem, RM_TRACED_SOLVE, "solve");
    const rm_rows *rows = rm_handle_rows(problem);
    double *x = rm_allocate(&context, (int64_t)rows->columns * rows->sides, sizeof *x);
    rm_quality quality = {0};
    int status = x ? rm_solver_solve(&context, problem->solver, rm_handle_setup(problem), NULL, rows->sides,
                                     x, &quality)
                   : ROWMERGE_OUT_OF_MEMORY;
    rm_trace_phase(context.trace, "residuals");
    if (status == 0)
        status = accept_solution(problem, x, quality);
    else
        rm_free(&context, x);
    rm_trace_phase(context.trace, NULL);
    return status;
}

int rowmerge_solve(rowmerge_problem *problem, double *x)
{
    RM_PUBLIC_ENTRY();
    if (rm_handle_is_fit(problem))
        return rm_handle_step_fit(problem, RM_STEP_SOLVE, x);
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    if (rm_handle_stage(problem) < ROWMERGE_STAGE_SOLVED)
        status = rm_handle_run(problem, RM_STEP_SOLVE, solve, NULL);
    if (status) {
        rm_handle_change(problem, RM_NEW_RHS);
        return status;
    }
    problem->state = RM_SOLVED;
    const rm_rows *rows = &problem->input.given.rows;
    if (x)
        memcpy(x, problem->solution->x, (size_t)rows->columns * (size_t)rows->sides * sizeof *x);
    return judge(problem, problem->solution->quality);
}

static int gather_rhs(const rm_context *context, const rm_input *input, const double *b, const double *d,
                      int32_t sides, double *rhs)
{
    int status = rm_rows_place_rhs(context, &input->given.rows, false, b, sides, rhs);
    if (status == 0)
        status = rm_rows_place_rhs(context, &input->given.rows, true, d, sides, rhs);
    return status ? status : rm_input_whiten(context, input, rhs, sides);
}

int rowmerge_solve_for(const rowmerge_problem *problem, int64_t sides, const double *b, const double *d,
                       double *x, double *error)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_count(problem, 2, "sides", sides, INT32_MAX - 1);
    if (status == 0)
        status = rm_check_array(problem, 5, "x", x, problem->input.given.rows.columns * sides);
    if (status)
        return status;
    if (problem->fit)
        return rm_handle_solve_fit_for(problem, (int32_t)sides, b, d, x, error);
    rm_context context = rm_handle_context(problem, false);
    context.threads = rm_context_threads(&context);
    double *room = rm_handle_room(problem, x, sides);
    rm_quality quality = {0};
    double *rhs = rm_allocate(&context, rm_handle_rows(problem)->count * sides, sizeof *rhs);
    status = rhs && room ? gather_rhs(&context, &problem->input, b, d, (int32_t)sides, rhs)
                         : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0)
        status = rm_solver_solve(&context, problem->solver, rm_handle_setup(problem), rhs, (int32_t)sides,
                                 room, &quality);
    if (status == 0)
        rm_handle_drop_hidden(problem, room, sides, x);
    if (room != x)
        rm_free(&context, room);
    rm_free(&context, rhs);
    if (error)
        *error = quality.error;
    return rm_handle_leave(problem, status ? status : judge(problem, quality));
}
