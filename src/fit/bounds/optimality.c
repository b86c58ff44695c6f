/* The multipliers of the hard rows, and the check of the optimality conditions against the rows as given. */
#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/bounds.h"
#include "fit/view.h"

typedef struct {
    const rm_context *context;
    const rm_stationary_point *point;
    const rm_rows *rows;
    rm_view view;
    double *unit;
    double *excess, *terms; /* per unknown: the left side of its condition less the right, and their size */
    double *lambda, *work;  /* per row */
} conditions;

static bool binds(const conditions *c, int32_t i)
{
    return rm_row_is_hard(c->rows, c->point->root_weight, i) && c->point->root_weight[i] > 0;
}

static int find_units(conditions *c)
{
    rm_rows rows = *c->rows;
    rows.root_weight = c->work;
    for (int32_t i = 0; i < rows.count; i++)
        c->work[i] = c->point->root_weight[i] > 0;
    return rm_find_units(c->context, &rows, c->unit);
}

static int find_gradient(conditions *c)
{
    const rm_stationary_point *point = c->point;
    int status = rm_subtract_product(c->context, c->rows, point->rhs, point->x, c->work);
    if (status)
        return status;
    rm_view_whiten(&c->view, c->work);
    status = rm_view_gradient(&c->view, c->work, c->excess);
    for (int32_t j = 0; status == 0 && j < c->rows->columns; j++) {
        const double damping = point->terms->damping ? point->terms->damping[j] : 0;
        const double multiplier = point->multiplier ? point->multiplier[j] : 0;
        c->excess[j] = damping * (damping * point->x[j]) - c->excess[j] - multiplier;
    }
    return status;
}

/* As in the solver's own check, every scaled unknown counts as large as the largest. c->work holds the
 * whitened residuals. */
static int find_terms(conditions *c)
{
    const rm_rows *rows = c->rows;
    double size = rm_scaled_norm(rows->columns, c->unit, c->point->x), *sum = c->lambda;
    const int status = rm_row_sums(c->context, rows, c->unit, sum);
    for (int32_t i = 0; status == 0 && i < rows->count; i++)
        if (c->view.size[i] * sum[i] > 0)
            size = rm_larger(size, RM_LEAST_SIZE * fabs(c->work[i]) / (c->view.size[i] * sum[i]));
    for (int32_t i = 0; status == 0 && i < rows->count; i++) {
        const double weight = c->view.size[i];
        c->work[i] = weight * (weight * sum[i] * size + fabs(c->work[i]));
    }
    for (int32_t j = 0; j < rows->columns; j++) {
        const double damping = c->point->terms->damping ? c->point->terms->damping[j] : 0;
        c->terms[j] = damping * (damping * size / c->unit[j]);
    }
    return status ? status : rm_add_transposed(c->context, rows, c->work, true, c->terms);
}

/* With nothing to minimise every multiplier is zero, and the estimates are rounding errors. */
static void drop_idle_multipliers(conditions *c)
{
    const int32_t n = c->rows->columns;
    if (c->point->multiplier && rm_largest(n, c->terms) == 0)
        for (int32_t j = 0; j < n; j++)
            c->point->multiplier[j] = c->excess[j] = 0;
}

/* The rows of C are the columns of C'. Each of its equations is divided by its unknown's unit. That of an
 * active unknown rests on an estimated multiplier, and so only decides what the free ones leave open. */
static int add_transposed_rows(const conditions *c, int32_t count, int64_t entries, rowmerge_problem *problem)
{
    const int32_t n = c->rows->columns;
    rm_scratch scratch = {.context = c->context};
    int64_t *start = rm_scratch_zeroed(&scratch, (int64_t)count + 1, sizeof *start);
    int64_t *row = rm_scratch_take(&scratch, entries, sizeof *row);
    double *value = rm_scratch_take(&scratch, entries, sizeof *value);
    double *rhs = rm_scratch_take(&scratch, n, sizeof *rhs);
    double *weight = rm_scratch_take(&scratch, n, sizeof *weight);
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(c->rows));
    int status = scratch.status;
    for (int32_t i = 0, k = 0; status == 0 && i < c->rows->count; i++) {
        if (!binds(c, i))
            continue;
        const rm_row given = rm_rows_get(c->rows, i, buffer);
        for (int32_t e = 0; e < given.count; e++) {
            row[start[k] + e] = given.column[e];
            value[start[k] + e] = given.value[e] / c->unit[given.column[e]];
        }
        start[k + 1] = start[k] + given.count;
        k++;
    }
    for (int32_t j = 0; status == 0 && j < n; j++) {
        rhs[j] = isfinite(c->excess[j] / c->unit[j]) ? -c->excess[j] / c->unit[j] : 0;
        weight[j] = rm_terms_active(c->point->terms, j, c->point->x[j]) ? RM_ESTIMATE_WEIGHT : 1;
    }
    if (status == 0 && !(status = rm_rows_status(c->context, c->rows)))
        status = rowmerge_add_csc(problem, ROWMERGE_EQUATION, n, start, row, value, rhs, weight);
    rm_scratch_release(&scratch);
    return status;
}

/* Into c->work, for the binding rows alone. */
static int solve_for_lambda(conditions *c, int32_t count, int64_t entries)
{
    rm_context context = *c->context;
    context.trace = NULL;
    rm_options_init(&context.options);
    context.options.threads = c->context->options.threads;
    context.options.memory_limit = c->context->options.memory_limit;
    rowmerge_problem *problem = NULL;
    int status = rm_inner_create(&context, count, 1, NULL, &problem);
    if (status == 0 && !(status = add_transposed_rows(c, count, entries, problem)) &&
        !(status = rowmerge_analyze(problem)) && !(status = rowmerge_factor(problem)))
        status = rowmerge_solve(problem, c->work);
    rm_inner_destroy(problem);
    return status == ROWMERGE_UNTRUSTWORTHY ? 0 : status;
}

/* Hard rows carry rounding errors from one unknown to another, so the terms of all that they touch are raised
 * to the largest. */
static int share_terms(conditions *c, double *touched)
{
    double largest = 0;
    for (int32_t i = 0; i < c->rows->count; i++)
        c->work[i] = fabs(c->lambda[i]);
    int status = rm_add_transposed(c->context, c->rows, c->work, true, c->terms);
    for (int32_t i = 0; i < c->rows->count; i++)
        c->work[i] = binds(c, i);
    if (status == 0)
        status = rm_add_transposed(c->context, c->rows, c->work, true, touched);
    for (int32_t j = 0; j < c->rows->columns; j++)
        largest = rm_larger(largest, c->terms[j] / c->unit[j]);
    for (int32_t j = 0; j < c->rows->columns; j++)
        c->terms[j] = touched[j] > 0 ? largest * c->unit[j] : c->terms[j];
    return status;
}

static int add_hard_rows(conditions *c, double *zeros)
{
    int32_t count = 0;
    int64_t entries = 0;
    for (int32_t i = 0; i < c->rows->count; i++) {
        count += binds(c, i);
        entries += binds(c, i) ? c->rows->start[i + 1] - c->rows->start[i] : 0;
    }
    int status = count > 0 ? solve_for_lambda(c, count, entries) : 0;
    for (int32_t i = 0, k = 0; status == 0 && i < c->rows->count; i++)
        c->lambda[i] = binds(c, i) ? c->work[k++] : 0;
    if (status == 0 && count > 0 &&
        !(status = rm_add_transposed(c->context, c->rows, c->lambda, false, c->excess)))
        status = share_terms(c, zeros);
    return status;
}

/* What is left of an active unknown's condition goes into its multiplier, as far as the sign allows. */
static void correct_multipliers(conditions *c)
{
    const rm_stationary_point *point = c->point;
    for (int32_t j = 0; j < c->rows->columns; j++) {
        const double before = point->multiplier[j];
        double after = before + c->excess[j];
        after = point->x[j] == point->terms->lower[j] ? after : rm_smaller(after, 0);
        after = point->x[j] == point->terms->upper[j] ? after : rm_larger(after, 0);
        point->multiplier[j] = isfinite(after) ? after + 0.0 : 0;
        c->excess[j] -= after - before;
    }
}

int rm_check_optimality(const rm_context *context, const rm_stationary_point *point, double *lambda,
                        double *defect)
{
    const rm_rows *rows = &point->input->given.rows;
    conditions c = {context, point, rows, .view = {.context = context}};
    rm_scratch scratch = {.context = context};
    c.unit = rm_scratch_take(&scratch, rows->columns, sizeof *c.unit);
    c.excess = rm_scratch_take(&scratch, rows->columns, sizeof *c.excess);
    c.terms = rm_scratch_take(&scratch, rows->columns, sizeof *c.terms);
    c.work = rm_scratch_take(&scratch, rows->count, sizeof *c.work);
    c.lambda = lambda ? lambda : rm_scratch_take(&scratch, rows->count, sizeof *c.lambda);
    double *zeros = rm_scratch_zeroed(&scratch, rows->columns, sizeof *zeros);
    int status = scratch.status ? scratch.status : rm_view_set(&c.view, point->input, point->root_weight);
    if (status == 0 && !(status = find_units(&c)) && !(status = find_gradient(&c)) &&
        !(status = find_terms(&c))) {
        drop_idle_multipliers(&c);
        status = add_hard_rows(&c, zeros);
    }
    if (status == 0 && point->multiplier)
        correct_multipliers(&c);
    *defect = 0;
    /* Terms beyond the range of a double cannot be checked. */
    for (int32_t j = 0; status == 0 && j < rows->columns; j++)
        if (isnormal(c.terms[j]))
            *defect = rm_larger(*defect, fabs(c.excess[j]) / c.terms[j]);
    rm_view_release(&c.view);
    rm_scratch_release(&scratch);
    return status;
}
