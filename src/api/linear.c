/* The steps of a fit, and the way to its inner problem. */
#include "api/linear.h"

#include <string.h>

#include "base/scratch.h"
#include "problem/residuals.h"

rm_fit_source rm_handle_source(const rowmerge_problem *problem)
{
    const bool given = problem->context.options.ordering == RM_ORDERING_GIVEN;
    return (rm_fit_source){&problem->context, &problem->input, &problem->terms,
                           given ? problem->column_order : NULL};
}

bool rm_handle_is_fit(const rowmerge_problem *problem)
{
    return problem && (problem->fit || rm_fit_is_needed(rm_handle_source(problem)));
}

rowmerge_problem *rm_handle_linear(const rowmerge_problem *problem)
{
    return problem->fit && problem->fit->linear.problem ? problem->fit->linear.problem
                                                        : (rowmerge_problem *)problem;
}

bool rm_handle_fit_is_factored(const rowmerge_problem *problem)
{
    const bool late = rm_fit_factors_late(rm_handle_source(problem));
    return rm_handle_stage(problem) >= (late ? ROWMERGE_STAGE_SOLVED : ROWMERGE_STAGE_FACTORED);
}

int rm_handle_require_one_factor(const rowmerge_problem *problem, const char *caller)
{
    if (!problem->fit)
        return 0;
    if (!rm_handle_fit_is_factored(problem))
        return rm_fail(&problem->context, ROWMERGE_OUT_OF_SEQUENCE,
                       "%s is out of sequence: this fit's factor depends on its solution, so the next step "
                       "is rowmerge_solve",
                       caller);
    if (problem->solution && !problem->fit->outcome.shared)
        return rm_fail(
            &problem->context, ROWMERGE_BAD_INPUT,
            "%s needs one factor, but each right-hand side of this fit has its own; give them one at a time",
            caller);
    return 0;
}

rm_change rm_handle_change_fit(rowmerge_problem *problem, rm_change change)
{
    rm_fit *fit = problem->fit;
    if (!fit)
        return rm_fit_is_needed(rm_handle_source(problem)) ? RM_NEW_PATTERN : change;
    rm_outcome_release(&problem->context, &fit->outcome);
    fit->effective_freedom = NAN;
    fit->stale = fit->stale || change == RM_NEW_VALUES;
    if (change == RM_NEW_PATTERN) {
        rm_fit_free(&problem->context, fit);
        problem->fit = NULL;
    } else if (change == RM_ADD) {
        rm_linear_release(&fit->linear);
    } else if (fit->linear.problem) {
        rm_handle_change(fit->linear.problem, RM_NEW_RHS);
    }
    return change == RM_ADD ? RM_NEW_PATTERN : change == RM_WITHDRAW ? RM_NEW_VALUES : change;
}

static int leave(rowmerge_problem *problem, int status)
{
    status = rm_fit_leave(problem->fit, status);
    rm_handle_linear(problem)->role.driven = false;
    return status;
}

void rm_handle_refresh_fit(rowmerge_problem *problem)
{
    if (!problem->fit)
        return;
    rm_fit_enter(problem->fit, rm_handle_source(problem));
    leave(problem, 0);
}

static double *copy_of(const rm_context *context, const double *values, int64_t count)
{
    double *copy = rm_allocate(context, count, sizeof *copy);
    return copy ? memcpy(copy, values, (size_t)count * sizeof *copy) : NULL;
}

int rm_handle_publish_fit(rowmerge_problem *problem)
{
    _Static_assert((int)RM_FIT_WARNINGS <= (int)RM_MOST_WARNINGS, "a solution holds a fit's warnings");
    const rm_context *context = &problem->context;
    const rm_rows *rows = &problem->input.given.rows;
    const rm_outcome *outcome = &problem->fit->outcome;
    rm_solution *solution = problem->solution = rm_allocate_zeroed(context, 1, sizeof *solution);
    if (!solution)
        return ROWMERGE_OUT_OF_MEMORY;
    solution->quality =
        (rm_quality){.verdict = (int)outcome->verdict, .error = outcome->error, .steps = (int)outcome->steps};
    solution->warnings = (int)outcome->warnings;
    memcpy(solution->warning, outcome->warning, sizeof outcome->warning);
    solution->x = copy_of(context, outcome->x, (int64_t)rows->columns * rows->sides);
    solution->norms = solution->x ? copy_of(context, outcome->norms, 2 * (int64_t)rows->sides) : NULL;
    return solution->norms ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int enter(rowmerge_problem *problem)
{
    const int status = problem->fit ? 0 : rm_fit_create(&problem->context, &problem->fit);
    if (status == 0)
        rm_fit_enter(problem->fit, rm_handle_source(problem));
    return status;
}

static int run(rowmerge_problem *problem, void *data)
{
    const int step = *(const int *)data;
    int status = enter(problem);
    if (status)
        return status;
    if (step == RM_STEP_SOLVE)
        status = rm_fit_solve(problem->fit);
    else
        status = step == RM_STEP_FACTOR ? rm_fit_factor(problem->fit) : rm_fit_analyze(problem->fit);
    status = leave(problem, status);
    return status || step != RM_STEP_SOLVE ? status : rm_handle_publish_fit(problem);
}

/* After a failed step the problem keeps what its inner one has kept. */
static void fall_back(rowmerge_problem *problem, int step)
{
    const rowmerge_problem *linear = rm_handle_linear(problem);
    if (step == RM_STEP_ANALYZE || linear == problem || rm_handle_stage(linear) < ROWMERGE_STAGE_ANALYZED)
        rm_handle_change(problem, RM_NEW_PATTERN);
    else if (rm_handle_fit_is_factored(problem) && rm_handle_stage(linear) < ROWMERGE_STAGE_FACTORED)
        rm_handle_change(problem, RM_NEW_VALUES);
    else
        rm_handle_change(problem, RM_NEW_RHS);
}

int rm_handle_deliver_fit(const rowmerge_problem *problem, double *x)
{
    const rm_rows *rows = &problem->input.given.rows;
    const rm_outcome *outcome = &problem->fit->outcome;
    if (x)
        memcpy(x, outcome->x, (size_t)rows->columns * (size_t)rows->sides * sizeof *x);
    if (outcome->verdict != RM_ANSWER_UNTRUSTWORTHY)
        return 0;
    return rm_fail(
        &problem->context, ROWMERGE_UNTRUSTWORTHY,
        "the fit cannot be trusted: its relative error is estimated at %.1e, with a condition number of "
        "%.1e; rescale the problem, damp it, or raise the rank tolerance",
        outcome->error, outcome->condition);
}

int rm_handle_step_fit(rowmerge_problem *problem, int step, double *x)
{
    _Static_assert((int)RM_STEP_ANALYZE == (int)RM_ANALYZED && (int)RM_STEP_SOLVE == (int)RM_SOLVED,
                   "steps lead to states");
    if (rm_handle_refuse_blocks(problem, "a fit"))
        return ROWMERGE_BAD_INPUT;
    for (int next = rm_handle_stage(problem) + 1; next <= step; next++) {
        if (next == RM_STEP_ANALYZE)
            rm_handle_change(problem, RM_NEW_PATTERN);
        const int status = rm_handle_run(problem, next, run, &next);
        if (status) {
            fall_back(problem, next);
            return status;
        }
        problem->state = (rm_state)next;
    }
    return step == RM_STEP_SOLVE ? rm_handle_deliver_fit(problem, x) : 0;
}

int rm_handle_restore_fit(rowmerge_problem *problem, rm_state state, rm_outcome *outcome)
{
    problem->state = state;
    int status = rm_handle_stage(problem) == ROWMERGE_STAGE_ROWS ? 0 : enter(problem);
    if (status || !problem->fit)
        return status;
    problem->fit->outcome = *outcome;
    *outcome = (rm_outcome){0};
    if (state == RM_SOLVED)
        status = rm_fit_restore(problem->fit);
    else
        status = state == RM_FACTORED ? rm_fit_factor(problem->fit) : rm_fit_analyze(problem->fit);
    status = leave(problem, status);
    return status || state != RM_SOLVED ? status : rm_handle_publish_fit(problem);
}

int rm_handle_solve_fit_for(const rowmerge_problem *problem, int32_t sides, const double *b, const double *d,
                            double *x, double *error)
{
    const rm_context *context = &problem->context;
    const rm_rows *rows = &problem->input.given.rows;
    if (rm_fit_is_iterated(rm_handle_source(problem)))
        return rm_fail(context, ROWMERGE_OUT_OF_SEQUENCE,
                       "with bounds, a loss or snooping the factor depends on the right-hand side: call "
                       "rowmerge_set_rhs and rowmerge_solve in place of rowmerge_solve_for");
    double *rhs = rm_allocate(context, (int64_t)rows->count * sides, sizeof *rhs);
    int status = rhs ? rm_rows_place_rhs(context, rows, false, b, sides, rhs) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && !(status = rm_rows_place_rhs(context, rows, true, d, sides, rhs)))
        status = rm_linear_solve_for(&problem->fit->linear, &(rm_system){.rhs = rhs}, sides, x, error);
    rm_free(context, rhs);
    return rm_handle_leave(problem, status);
}

int rm_handle_predict_fit(const rowmerge_problem *problem, int64_t *bytes)
{
    const int status = rm_handle_predict(problem->fit->linear.problem, bytes);
    *bytes += rm_fit_workspace(rm_handle_source(problem));
    return status;
}

int rm_handle_diagnose_fit(const rowmerge_problem *problem, int64_t *state, double *misfit)
{
    const rowmerge_problem *linear = rm_handle_linear(problem);
    const rm_rows *rows = &problem->input.given.rows;
    const uint8_t *missed = problem->fit->outcome.missed;
    const int64_t p = rows->constraints;
    rm_scratch scratch = {.context = &problem->context};
    int64_t *all = rm_scratch_take(&scratch, linear->input.given.rows.constraints, sizeof *all);
    double *residual = rm_scratch_take(&scratch, p * rows->sides, sizeof *residual);
    int status = scratch.status ? scratch.status : rowmerge_dependent_constraints(linear, all, NULL);
    if (status == 0)
        status = rm_rows_residuals(&problem->context, rows, problem->solution->x, true, residual);
    for (int32_t i = 0, k = 0; status == 0 && i < rows->count; i++) {
        if (!rm_rows_is_constraint(rows, i))
            continue;
        state[k] = missed && missed[i] ? ROWMERGE_CONTRADICTORY : all[k];
        double largest = 0;
        for (int64_t side = 0; side < rows->sides; side++)
            largest = fabs(residual[side * p + k]) > fabs(largest) ? residual[side * p + k] : largest;
        if (misfit)
            misfit[k] = largest;
        k++;
    }
    rm_scratch_release(&scratch);
    return rm_handle_leave(problem, status);
}

static int64_t equations_of(const rowmerge_problem *problem)
{
    return rm_rows_span(&problem->input.given.rows, false).rows;
}

void *rm_handle_widen(const rowmerge_problem *problem, void *values, int64_t columns, int *status)
{
    const int64_t rows = equations_of(rm_handle_linear(problem));
    if (!values || rows == equations_of(problem))
        return values;
    void *wide = *status ? NULL : rm_allocate(&problem->context, rows * columns, sizeof(double));
    *status = wide || *status ? *status : ROWMERGE_OUT_OF_MEMORY;
    return wide;
}

int rm_handle_narrow(const rowmerge_problem *problem, int status, void *wide, void *values, int64_t columns,
                     const void *exact)
{
    const rm_rows *rows = &problem->input.given.rows;
    const int64_t m = equations_of(problem), stride = equations_of(rm_handle_linear(problem));
    const size_t size = sizeof(double);
    for (int64_t c = 0; status == 0 && problem->fit && values && c < columns; c++) {
        char *column = (char *)values + (size_t)(c * m) * size;
        memmove(column, (char *)wide + (size_t)(c * stride) * size, (size_t)m * size);
        for (int32_t i = 0, equation = 0; i < rows->count; i++) {
            if (isinf(rm_rows_root_weight(rows, i)))
                memcpy(column + (size_t)equation * size, exact, size);
            equation += !rm_rows_is_constraint(rows, i);
        }
    }
    if (wide != values)
        rm_free(&problem->context, wide);
    return problem->fit ? rm_handle_leave(problem, status) : status;
}

void rm_handle_note_redundancy(rowmerge_problem *problem, const double *redundancy)
{
    if (!problem->fit)
        return;
    const rm_rows *inner = &rm_handle_linear(problem)->input.given.rows;
    double sum = 0;
    for (int32_t i = 0, equation = 0; i < problem->input.given.rows.count; i++)
        if (!rm_rows_is_constraint(inner, i)) {
            sum += rm_rows_root_weight(inner, i) > 0 ? redundancy[equation] : 0;
            equation++;
        }
    problem->fit->effective_freedom = sum;
}
