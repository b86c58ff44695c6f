/* The whole bounded solve: pivoting; and if that wanders, the nearest that the hard rows can be met within
 * the bounds, and an interior-point method. Each has a limit on its steps, so the solve ends. */
#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/bounds/box.h"
#include "fit/view.h"

static double snap(const rm_linear *linear, const rm_fit_terms *terms, double margin, double *x)
{
    double outside = 0;
    for (int32_t j = 0; j < linear->input->given.rows.columns; j++) {
        const double below = (terms->lower[j] - x[j]) * linear->unit[j];
        const double above = (x[j] - terms->upper[j]) * linear->unit[j];
        const double passed = rm_larger(below, above);
        outside = rm_larger(passed - margin, outside);
        if (passed >= -margin)
            x[j] = below >= above ? terms->lower[j] : terms->upper[j];
    }
    return outside;
}

double rm_snap_to_bounds(const rm_linear *linear, const rm_fit_terms *terms, double *x)
{
    const double size = rm_scaled_norm(linear->input->given.rows.columns, linear->unit, x);
    const double outside = snap(linear, terms, RM_SNAP_MARGIN * size, x);
    return outside == 0 ? 0 : outside / rm_larger(size, outside);
}

static int measure_columns(rm_box *box)
{
    const rm_bounded *problem = box->problem;
    rm_view view = {.context = box->context};
    int status = rm_view_set(&view, problem->linear->input, problem->system.root_weight);
    if (status == 0)
        status = rm_view_column_norms(&view, problem->linear->unit, RM_HEAVIEST_ROW, 1, box->column_norm);
    for (int32_t j = 0; status == 0 && problem->system.damping && j < box->columns; j++)
        box->column_norm[j] = hypot(box->column_norm[j], problem->system.damping[j]);
    rm_view_release(&view);
    return status;
}

/* Lists the hard rows that take part, as equations. */
static int32_t list_hard_rows(const rm_box *box, rm_row_copy *copy)
{
    const rm_rows *rows = &box->problem->linear->input->given.rows;
    const double *root_weight = box->problem->system.root_weight;
    int32_t count = 0;
    for (int32_t i = 0; i < rows->count; i++)
        if (rm_row_is_hard(rows, root_weight, i) && root_weight[i] > 0) {
            if (copy)
                copy[count] = (rm_row_copy){i, rows->flags[i] & RM_ROW_DENSE};
            count++;
        }
    return count;
}

/* Solves the hard rows alone within the bounds, into problem->step. *confirmed is as in rm_bounded. */
static int solve_hard_rows(const rm_box *box, int32_t count, const rm_row_copy *copy, bool *confirmed)
{
    const rm_bounded *problem = box->problem;
    const rm_store *given = &problem->linear->input->given;
    rm_context context = *box->context;
    context.trace = NULL;
    context.options.ordering = RM_ORDERING_AUTO;
    rm_input input = {0};
    rm_linear linear = {&context, &input, .problem = NULL};
    double *root_weight = box->scaled, *rhs = box->misfit;
    for (int32_t k = 0; k < count; k++) {
        const double weight = problem->system.root_weight[copy[k].row];
        root_weight[k] = isinf(weight) ? 1 : weight;
        rhs[k] = box->rhs[copy[k].row];
    }
    rm_bounded hard = *problem;
    hard.linear = &linear;
    hard.system = (rm_system){root_weight, rhs, .damping = NULL};
    int status = rm_store_init(&context, box->columns, 0, rm_store_folder(given), &input.given);
    if (status == 0)
        status = rm_copy_rows(&context, &given->rows, NULL, count, copy, &input.given);
    if (status == 0)
        status = rm_linear_load(&linear, (rm_extras){1, true, false}, NULL, false);
    if (status == 0)
        status = rm_bounded_solve(&hard);
    *confirmed = hard.confirmed;
    rm_linear_release(&linear);
    rm_input_release(&context, &input);
    return status;
}

/* All that come nearest to the hard rows give them the same values, which become their right-hand sides. */
static int make_feasible(rm_box *box, int32_t count, bool *confirmed)
{
    rm_row_copy *copy = rm_allocate(box->context, count, sizeof *copy);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    list_hard_rows(box, copy);
    int status = solve_hard_rows(box, count, copy, confirmed);
    if (status == 0)
        status = rm_subtract_product(box->context, &box->problem->linear->input->given.rows, NULL,
                                     box->problem->step, box->misfit);
    for (int32_t k = 0; status == 0 && k < count; k++)
        box->rhs[copy[k].row] = -box->misfit[copy[k].row];
    rm_free(box->context, copy);
    return status;
}

static void start_from(rm_box *box, const double *guess)
{
    const rm_bounded *problem = box->problem;
    for (int32_t j = 0; j < box->columns; j++) {
        problem->step[j] = 0;
        rm_box_attach(box, j, guess ? rm_terms_active(problem->terms, j, guess[j]) : 0, 0, 0);
    }
    box->base_size = problem->base ? rm_scaled_norm(box->columns, problem->linear->unit, problem->base) : 0;
}

static void deliver(const rm_box *box)
{
    const rm_bounded *problem = box->problem;
    const rm_fit_terms *terms = problem->terms;
    for (int32_t j = 0; j < box->columns; j++) {
        const double sum = (problem->base ? problem->base[j] : 0) + problem->step[j];
        problem->x[j] = box->side[j] < 0 ? terms->lower[j] : box->side[j] > 0 ? terms->upper[j] : sum;
        problem->multiplier[j] = 0 - box->stiffness[j] * (box->stiffness[j] * box->stretch[j]);
    }
    const double weak = RM_FIRM_PULL * rm_box_size(box);
    for (int32_t j = 0; problem->firm && j < box->columns; j++) {
        const double ratio = box->stiffness[j] / box->column_norm[j];
        problem->firm[j] = ratio * ratio * fabs(box->stretch[j]) * problem->linear->unit[j] > weak;
    }
    const double outside = rm_snap_to_bounds(problem->linear, terms, problem->x);
    for (int32_t j = 0; j < box->columns; j++)
        if (outside > 0 || rm_terms_active(terms, j, problem->x[j]))
            problem->step[j] = problem->x[j] - (problem->base ? problem->base[j] : 0);
}

static int solve(rm_box *box)
{
    rm_bounded *problem = box->problem;
    const int32_t hard = problem->feasible ? 0 : list_hard_rows(box, NULL);
    bool nearest = true;
    int status = measure_columns(box);
    if (status)
        return status;
    start_from(box, problem->guess);
    memcpy(box->rhs, problem->system.rhs, (size_t)box->rows * sizeof *box->rhs);
    status = rm_box_pivot(box, RM_PIVOT_PATIENCE, hard > 0 ? RM_STIFFENINGS_UNLESS_FEASIBLE : RM_STIFFENINGS);
    if (status == 0 && !problem->confirmed && hard > 0 && !(status = make_feasible(box, hard, &nearest))) {
        start_from(box, problem->x);
        status = rm_box_pivot(box, RM_PIVOT_PATIENCE, RM_STIFFENINGS);
    }
    if (status == 0 && !problem->confirmed)
        status = rm_box_follow_path(box);
    if (status == 0)
        deliver(box);
    problem->confirmed = problem->confirmed && nearest;
    return status;
}

static int solve_without_bounds(rm_bounded *problem)
{
    const int status = rm_linear_solve(problem->linear, &problem->system, problem->step);
    for (int32_t j = 0; status == 0 && j < problem->linear->input->given.rows.columns; j++)
        problem->x[j] = (problem->base ? problem->base[j] : 0) + problem->step[j];
    return status;
}

int rm_bounded_solve(rm_bounded *bounded)
{
    bounded->confirmed = !bounded->terms->lower;
    if (!bounded->terms->lower)
        return solve_without_bounds(bounded);
    const rm_rows *rows = &bounded->linear->input->given.rows;
    rm_box box = {bounded, bounded->linear->context, rows->count, rows->columns, .margin = RM_BOUND_MARGIN};
    rm_scratch scratch = {.context = box.context};
    double **per_row[] = {&box.rhs, &box.misfit, &box.scaled};
    double **per_unknown[] = {&box.column_norm, &box.to_lower, &box.to_upper, &box.stiffness,
                              &box.stretch,     &box.spring,   &box.anchor,   &box.move};
    for (size_t k = 0; k < sizeof per_row / sizeof *per_row; k++)
        *per_row[k] = rm_scratch_take(&scratch, box.rows, sizeof(double));
    for (size_t k = 0; k < sizeof per_unknown / sizeof *per_unknown; k++)
        *per_unknown[k] = rm_scratch_take(&scratch, box.columns, sizeof(double));
    box.side = rm_scratch_take(&scratch, box.columns, sizeof *box.side);
    const int status = scratch.status ? scratch.status : solve(&box);
    rm_scratch_release(&scratch);
    return status;
}
