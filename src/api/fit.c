/* Damping, bounds and nonlinear models, and the results of fits. */
#include <inttypes.h>

#include "api/linear.h"

static int check_count(const rowmerge_problem *problem, int64_t count)
{
    if (!problem)
        return -1;
    if (count == 0 || count == 1 || count == problem->input.given.rows.columns)
        return 0;
    return rm_bad_argument(problem, 2, "count", "is not 0, 1 or the number of unknowns");
}

static int finish(rowmerge_problem *problem, int status, rm_change change)
{
    if (status)
        return rm_handle_leave(problem, status);
    rm_handle_change(problem, change);
    return 0;
}

int rowmerge_set_damping(rowmerge_problem *problem, int64_t count, const double *damping)
{
    RM_PUBLIC_ENTRY();
    int status = check_count(problem, count);
    if (status || (status = rm_check_array(problem, 3, "damping", damping, count)))
        return status;
    status = rm_terms_set_damping(&problem->context, &problem->terms, problem->input.given.rows.columns,
                                  count, damping);
    return finish(problem, status, RM_NEW_VALUES);
}

int rowmerge_set_bounds(rowmerge_problem *problem, int64_t count, const double *lower, const double *upper)
{
    RM_PUBLIC_ENTRY();
    int status = check_count(problem, count);
    if (status)
        return status;
    status = rm_terms_set_bounds(&problem->context, &problem->terms, problem->input.given.rows.columns, count,
                                 lower, upper);
    return finish(problem, status, RM_NEW_VALUES);
}

int rowmerge_set_start(rowmerge_problem *problem, const double *x)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    const rm_rows *rows = &problem->input.given.rows;
    return finish(problem,
                  rm_terms_set_start(&problem->context, &problem->terms, rows->columns, rows->sides, x),
                  RM_NEW_RHS);
}

static const rm_outcome *outcome_of(const rowmerge_problem *problem)
{
    return problem->fit ? &problem->fit->outcome : NULL;
}

int rowmerge_active_bounds(const rowmerge_problem *problem, int64_t *active, double *multipliers)
{
    RM_PUBLIC_ENTRY();
    const int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status)
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    const double *found = problem->fit ? problem->fit->outcome.multiplier : NULL;
    for (int64_t k = 0; k < (int64_t)rows->columns * rows->sides; k++) {
        if (active)
            active[k] =
                rm_terms_active(&problem->terms, (int32_t)(k % rows->columns), problem->solution->x[k]);
        if (multipliers)
            multipliers[k] = found ? found[k] : 0;
    }
    return 0;
}

int rowmerge_constraint_multipliers(const rowmerge_problem *problem, double *multipliers)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status)
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    const rm_context context = rm_handle_context(problem, false);
    rm_fit_source source = rm_handle_source(problem);
    source.context = &context;
    status = rm_check_array(problem, 2, "multipliers", multipliers, (int64_t)rows->constraints * rows->sides);
    for (int32_t side = 0; status == 0 && rows->constraints > 0 && side < rows->sides; side++)
        status = rm_constraint_multipliers(source, outcome_of(problem), side,
                                           problem->solution->x + (int64_t)side * rows->columns,
                                           multipliers + (int64_t)side * rows->constraints);
    return rm_handle_leave(problem, status);
}

int rowmerge_final_weights(const rowmerge_problem *problem, double *weights)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status)
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    status = rm_check_array(problem, 2, "weights", weights,
                            (int64_t)(rows->count - rows->constraints) * rows->sides);
    for (int32_t side = 0; status == 0 && side < rows->sides; side++)
        for (int32_t i = 0; i < rows->count; i++) {
            const double root = rm_side_root_weight(rows, outcome_of(problem), side, i);
            if (!rm_rows_is_constraint(rows, i))
                *weights++ = root * root;
        }
    return status;
}

int rowmerge_rejected(const rowmerge_problem *problem, int64_t *equation, int64_t *side, double *standardized)
{
    RM_PUBLIC_ENTRY();
    const int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    const rm_outcome *outcome = status ? NULL : outcome_of(problem);
    for (int64_t k = 0; outcome && k < outcome->rejections; k++) {
        if (equation)
            equation[k] = outcome->rejection[k].equation + problem->context.options.index_base;
        if (side)
            side[k] = outcome->rejection[k].side + problem->context.options.index_base;
        if (standardized)
            standardized[k] = outcome->rejection[k].standardized;
    }
    return status;
}

static int check_nonlinear(const rowmerge_problem *problem, const double *x)
{
    const rm_context *context = &problem->context;
    const rm_rows *rows = &problem->input.given.rows;
    const int64_t base = context->options.index_base;
    if (rows->sides != 1)
        return rm_bad_argument(problem, 1, "problem", "must have one right-hand side");
    if (context->options.snoop > 0)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "the option snoop needs a linear problem: set it after the nonlinear fit, and solve "
                       "its linearization");
    for (int32_t j = 0; j < rows->columns; j++)
        if (!isfinite(x[j]))
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "unknown %" PRId64 " starts at %g, which is not finite", j + base, x[j]);
    for (int32_t i = 0, equation = 0; i < rows->count; i++) {
        if (isinf(rm_rows_root_weight(rows, i)))
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "equation %" PRId64
                           " has an infinite weight, but the constraints of a nonlinear fit must be linear",
                           equation + base);
        equation += !rm_rows_is_constraint(rows, i);
    }
    return rm_check_gaps(context, rows);
}

/* The fit works on a copy of the rows, which takes their place only when it has succeeded. */
typedef struct {
    rm_model model;
    double *x;
    rm_fit *fit;
} nonlinear_job;

static int fit_model(rowmerge_problem *problem, void *data)
{
    nonlinear_job *job = data;
    const rm_context context = rm_handle_context(problem, false);
    int status = rm_inner_create(&context, 0, 0, NULL, &job->model.jacobian);
    if (status)
        return status;
    rm_input *copy = rm_inner_change(job->model.jacobian);
    rm_input_release(&context, copy);
    if ((status = rm_copy_input(&context, &problem->input, copy)) ||
        (status = rm_fit_create(&context, &job->fit)))
        return status;
    rm_fit_source source = rm_handle_source(problem);
    source.input = copy;
    rm_fit_enter(job->fit, source);
    return rm_fit_leave(job->fit, rm_fit_nonlinear(job->fit, &job->model, job->x));
}

static int adopt(rowmerge_problem *problem, nonlinear_job *job)
{
    rm_handle_change(problem, RM_NEW_PATTERN);
    const rm_input former = problem->input;
    problem->input = job->model.jacobian->input;
    job->model.jacobian->input = former;
    problem->fit = job->fit;
    job->fit = NULL;
    rm_handle_refresh_fit(problem);
    problem->state = RM_FACTORED;
    const int status = rm_handle_publish_fit(problem);
    if (status)
        rm_handle_change(problem, RM_NEW_RHS);
    else
        problem->state = RM_SOLVED;
    return status;
}

int rowmerge_solve_nonlinear(rowmerge_problem *problem, rowmerge_model_function model, void *data, double *x)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    if (!model)
        return rm_bad_argument(problem, 2, "model", "is NULL");
    int status = rm_check_array(problem, 4, "x", x, problem->input.given.rows.columns);
    if (status || (status = check_nonlinear(problem, x)))
        return status;
    nonlinear_job job = {{model, data, NULL}, x, NULL};
    status = rm_handle_run(problem, RM_STEP_SOLVE, fit_model, &job);
    if (status == 0)
        status = adopt(problem, &job);
    rm_fit_free(&problem->context, job.fit);
    rm_inner_destroy(job.model.jacobian);
    status = rm_handle_leave(problem, status);
    return status ? status : rm_handle_deliver_fit(problem, NULL);
}
