/* The weighted residuals of the solution, and their norms where heavy rows would spoil those. */
#include <math.h>

#include "api/handle.h"

int rm_handle_weighted_residuals(const rm_context *context, const rowmerge_problem *problem,
                                 double **residuals, double *doubt)
{
    const rm_rows *rows = rm_input_rows(&problem->input);
    *residuals = rm_allocate(context, (int64_t)rows->count * rows->sides, sizeof **residuals);
    if (!*residuals)
        return ROWMERGE_OUT_OF_MEMORY;
    return rm_weighted_residuals(context, problem->solver, rm_handle_setup(problem), problem->solution->x,
                                 problem->input.given.rows.columns, *residuals, doubt);
}

static double equations_norm(const rm_rows *rows, const double *residual)
{
    double largest = 0, sum = 0;
    for (int32_t i = 0; i < rows->count; i++)
        if (!rm_rows_is_constraint(rows, i))
            largest = rm_larger(fabs(residual[(int64_t)i * rows->sides]), largest);
    for (int32_t i = 0; i < rows->count && largest > 0; i++) {
        const double ratio =
            rm_rows_is_constraint(rows, i) ? 0 : residual[(int64_t)i * rows->sides] / largest;
        sum += ratio * ratio;
    }
    return largest * sqrt(sum);
}

int rm_handle_sharpen_norms(const rowmerge_problem *problem, double *doubt)
{
    const rm_context context = rm_handle_context(problem, false);
    const rm_rows *rows = rm_input_rows(&problem->input);
    double *residuals;
    *doubt = 0;
    if (!rm_solver_is_stiff(problem->solver))
        return 0;
    const int status = rm_handle_weighted_residuals(&context, problem, &residuals, doubt);
    for (int32_t side = 0; side < rows->sides && !status; side++) {
        const double norm = equations_norm(rows, residuals + side);
        problem->solution->norms[side] = isfinite(norm) ? norm : problem->solution->norms[side];
    }
    rm_free(&context, residuals);
    return status;
}
