/* Residuals, the null space and the diagnosis. */
#include "api/direct.h"
#include "api/linear.h"
#include "problem/residuals.h"
#include "solve/diagnose.h"

int rowmerge_residuals(const rowmerge_problem *problem, int kind, double *residuals)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status)
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    const bool constraints = kind == ROWMERGE_CONSTRAINT;
    status = rm_check_array(problem, 3, "residuals", residuals,
                            (int64_t)rm_rows_span(rows, constraints).rows * rows->sides);
    if (status == 0)
        status = rm_rows_residuals(&problem->context, rows, problem->solution->x, constraints, residuals);
    return rm_handle_leave(problem, status);
}

int rowmerge_residual_norms(const rowmerge_problem *problem, int kind, double *norms)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status)
        return status;
    const int64_t sides = rm_handle_rows(problem)->sides;
    status = rm_check_array(problem, 3, "norms", norms, sides);
    for (int64_t side = 0; status == 0 && side < sides; side++)
        norms[side] = problem->solution->norms[kind == ROWMERGE_CONSTRAINT ? sides + side : side];
    return status;
}

int rowmerge_null_space(const rowmerge_problem *problem, double *basis)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    problem = rm_handle_linear(problem);
    const int64_t nullity = rm_handle_rows(problem)->columns - rm_solver_describe(problem->solver).rank;
    status = rm_check_array(problem, 2, "basis", basis, nullity);
    if (status || nullity == 0)
        return status;
    const rm_context context = rm_handle_context(problem, false);
    const rm_solver *solver;
    double *room = rm_handle_room(problem, basis, nullity);
    if (!(status = room ? rm_handle_direct(problem, &solver) : ROWMERGE_OUT_OF_MEMORY))
        status = rm_basic_null_space(&context, rm_handle_rows(problem), solver->basic, room);
    if (status == 0)
        rm_handle_drop_hidden(problem, room, nullity, basis);
    if (room != basis)
        rm_free(&context, room);
    return rm_handle_leave(problem, status);
}

int rowmerge_undetermined(const rowmerge_problem *problem, int64_t *undetermined)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "undetermined", undetermined, problem->input.given.rows.columns);
    if (status)
        return status;
    problem = rm_handle_linear(problem);
    const rm_context context = rm_handle_context(problem, false);
    const int32_t columns = rm_handle_rows(problem)->columns;
    uint8_t *flags = rm_allocate(&context, columns, sizeof *flags);
    status = flags ? rm_solver_undetermined(&context, problem->solver, rm_handle_rows(problem), flags)
                   : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; status == 0 && j < problem->input.given.rows.columns; j++)
        undetermined[j] = flags[j];
    rm_free(&context, flags);
    return rm_handle_leave(problem, status);
}

/* Independent constraints can all be met, so a miss is a contradiction only when some depend on others. */
static void classify(const rm_rows *rows, const uint8_t *dependent, const uint8_t *missed, int64_t *state)
{
    bool any = false;
    for (int32_t i = 0; i < rows->count; i++)
        any = any || (dependent[i] && rm_rows_root_weight(rows, i) > 0);
    for (int32_t i = 0, number = 0; i < rows->count; i++) {
        if (!rm_rows_is_constraint(rows, i))
            continue;
        if (!any || rm_rows_root_weight(rows, i) == 0)
            state[number] = ROWMERGE_INDEPENDENT;
        else if (missed[number] & (dependent[i] ? RM_MISSED : RM_MISSED_WIDELY))
            state[number] = ROWMERGE_CONTRADICTORY;
        else
            state[number] = dependent[i] ? ROWMERGE_REDUNDANT : ROWMERGE_INDEPENDENT;
        number++;
    }
}

int rm_handle_diagnose_constraints(const rowmerge_problem *problem, bool watched, int64_t *state,
                                   double *misfit)
{
    const rm_context context = rm_handle_context(problem, watched);
    const rm_rows *rows = rm_handle_rows(problem);
    uint8_t *dependent =
        rm_allocate_zeroed(&context, (int64_t)rows->count + rows->constraints, sizeof *dependent);
    if (!dependent)
        return ROWMERGE_OUT_OF_MEMORY;
    uint8_t *missed = dependent + rows->count;
    int status = rm_solver_dependent_constraints(&context, problem->solver, rows, dependent);
    if (status == 0)
        status =
            rm_constraint_misfits(&context, rm_solver_scale(problem->solver), &problem->input.given.rows,
                                  problem->solution->x, problem->solution->quality.error, misfit, missed);
    if (status == 0)
        classify(rows, dependent, missed, state);
    rm_free(&context, dependent);
    return status;
}

int rowmerge_dependent_constraints(const rowmerge_problem *problem, int64_t *state, double *misfit)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "state", state, rm_handle_rows(problem)->constraints);
    if (status)
        return status;
    if (problem->fit)
        return rm_handle_diagnose_fit(problem, state, misfit);
    double *own =
        rm_allocate(&problem->context, misfit ? 0 : rm_handle_rows(problem)->constraints, sizeof *own);
    status = own ? rm_handle_diagnose_constraints(problem, false, state, misfit ? misfit : own)
                 : ROWMERGE_OUT_OF_MEMORY;
    rm_free(&problem->context, own);
    return rm_handle_leave(problem, status);
}
