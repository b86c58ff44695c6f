/* Gives the plain problem a system's weights and right-hand sides, and takes the steps that the change needs.
 */
#include "fit/linear.h"

#include <float.h>

#include "base/numbers.h"
#include "base/scratch.h"

double rm_scaled_norm(int32_t columns, const double *unit, const double *x)
{
    double norm = 0;
    for (int32_t j = 0; j < columns; j++)
        norm = rm_larger(norm, unit[j] * fabs(x[j]));
    return norm;
}

double rm_linear_figure(const rm_linear *linear, const char *key)
{
    double value = NAN;
    return rowmerge_get_real(linear->problem, key, &value) ? NAN : value;
}

static int64_t count_of(const rm_linear *linear, int kind)
{
    return (int64_t)rm_linear_figure(linear, kind == ROWMERGE_EQUATION ? "rows" : "constraints");
}

static int allocate_pair(const rm_linear *linear, int64_t sides, double *pair[2])
{
    pair[0] = rm_allocate_zeroed(linear->context, count_of(linear, 0) * sides, sizeof **pair);
    pair[1] =
        pair[0] ? rm_allocate_zeroed(linear->context, count_of(linear, 1) * sides, sizeof **pair) : NULL;
    return pair[1] ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static void release_pair(const rm_linear *linear, double *pair[2])
{
    rm_free(linear->context, pair[0]);
    rm_free(linear->context, pair[1]);
    pair[0] = pair[1] = NULL;
}

static double weight_of(double root_weight)
{
    return isinf(root_weight) ? 1 : rm_smaller(root_weight * root_weight, DBL_MAX);
}

static int spread_weights(const rm_linear *linear, const rm_system *system, double *weight[2])
{
    const int status = allocate_pair(linear, 1, weight);
    for (int32_t i = 0; status == 0 && i < linear->rows; i++)
        weight[linear->kind[i]][linear->slot[i]] = weight_of(system->root_weight[i]);
    for (int32_t j = 0; status == 0 && j < linear->input->given.rows.columns; j++) {
        if (system->damping)
            weight[0][linear->first_diagonal + j] =
                weight_of(rm_smaller(system->damping[j] / linear->unit[j], DBL_MAX));
        if (system->held)
            weight[1][linear->first_hold + j] = !isnan(system->held[j]);
    }
    return status;
}

static double or_zero(double value)
{
    return isnan(value) ? 0 : value;
}

static int spread_rhs(const rm_linear *linear, const rm_system *system, int64_t sides, double *rhs[2])
{
    const int status = allocate_pair(linear, sides, rhs);
    const int64_t count[2] = {count_of(linear, 0), count_of(linear, 1)};
    for (int32_t i = 0; status == 0 && i < linear->rows; i++)
        for (int64_t side = 0; side < sides; side++)
            rhs[linear->kind[i]][side * count[linear->kind[i]] + linear->slot[i]] =
                or_zero(system->rhs[i * sides + side]);
    RM_ASSERT(sides == 1 || !(system->target || system->held));
    for (int32_t j = 0; status == 0 && j < linear->input->given.rows.columns; j++) {
        if (system->target)
            rhs[0][linear->first_diagonal + j] = linear->unit[j] * system->target[j];
        if (system->held)
            rhs[1][linear->first_hold + j] = linear->unit[j] * or_zero(system->held[j]);
    }
    return status;
}

static bool are_equal(const double *a, const double *b, int64_t count)
{
    for (int64_t k = 0; a && k < count; k++)
        if (a[k] != b[k])
            return false;
    return a != NULL;
}

/* Hands `given` to the problem where it differs from `known`, which then takes it over. */
static int set_pair(rm_linear *linear, int (*set)(rowmerge_problem *, int, const double *), int64_t sides,
                    double *given[2], double *known[2])
{
    int status = 0;
    for (int kind = 0; status == 0 && kind < 2; kind++) {
        if (are_equal(known[kind], given[kind], count_of(linear, kind) * sides))
            continue;
        status = set(linear->problem, kind, given[kind]);
        if (status == 0) {
            double *former = known[kind];
            known[kind] = given[kind];
            given[kind] = former;
        }
    }
    release_pair(linear, given);
    if (status != ROWMERGE_BAD_INPUT)
        return status;
    return rm_fail(linear->context, ROWMERGE_UNTRUSTWORTHY,
                   "the fit has left the range of double precision; rescale the problem");
}

/* Adds row i to the problem as a new row, which becomes its slot. */
static int append_row(rm_linear *linear, int32_t i, double root_weight)
{
    const rm_rows *rows = &linear->input->given.rows;
    rm_scratch scratch = {.context = linear->context};
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    int64_t *column = rm_scratch_take(&scratch, rows->start[i + 1] - rows->start[i], sizeof *column);
    int status = scratch.status;
    const int kind = rm_rows_is_constraint(rows, i);
    const int64_t slot = count_of(linear, kind);
    if (status == 0) {
        const rm_row row = rm_rows_get(rows, i, buffer);
        for (int32_t k = 0; k < row.count; k++)
            column[k] = row.column[k] + linear->context->options.index_base;
        status = rm_rows_status(linear->context, rows);
        if (status == 0)
            status = rowmerge_add_row(
                linear->problem, kind + (rows->flags[i] & RM_ROW_DENSE ? ROWMERGE_DENSE : 0), row.count,
                column, row.value, NULL, weight_of(root_weight), rows->label ? rows->label[i] : 0);
    }
    if (status == 0) {
        linear->kind[i] = (uint8_t)kind;
        linear->slot[i] = (int32_t)slot;
        linear->grown = true;
    }
    rm_scratch_release(&scratch);
    return status;
}

/* Whether the weights differ from the problem's only in rows that come or go. A row comes back as a copy,
 * which outdates the analysis, so that pays only for a few. */
static bool is_update(const rm_linear *linear, double *const weight[2])
{
    int64_t coming = 0, going = 0, differing = 0;
    for (int kind = 0; kind < 2; kind++)
        for (int64_t k = count_of(linear, kind) - 1; k >= 0; k--)
            differing += weight[kind][k] != linear->weight[kind][k];
    for (int32_t i = 0; differing > 0 && i < linear->rows; i++) {
        const int kind = linear->kind[i];
        const double now = weight[kind][linear->slot[i]], before = linear->weight[kind][linear->slot[i]];
        coming += before == 0 && now > 0 && kind == ROWMERGE_EQUATION && linear->input->covariance.count == 0;
        going += before > 0 && now == 0;
    }
    const int64_t changes = coming + going;
    return changes > 0 && changes == differing && (coming == 0 || 4 * changes * changes <= linear->rows);
}

static int exchange_rows(rm_linear *linear, const rm_system *system, double *const before[2])
{
    int status = 0;
    for (int32_t i = 0; status == 0 && i < linear->rows; i++) {
        const bool was_in = before[linear->kind[i]][linear->slot[i]] > 0;
        const int64_t number = linear->slot[i] + linear->context->options.index_base;
        if (was_in && weight_of(system->root_weight[i]) == 0)
            status = rowmerge_withdraw_rows(linear->problem, linear->kind[i], 1, &number);
        else if (!was_in && weight_of(system->root_weight[i]) > 0)
            status = append_row(linear, i, system->root_weight[i]);
    }
    return status;
}

/* Withdraws and adds rows if that is all the change, and says so in *updating. */
static int begin_update(rm_linear *linear, const rm_system *system, bool *updating)
{
    double *weight[2] = {0};
    const bool may = linear->weight[0] && linear->weight[1] &&
                     rm_linear_figure(linear, "stage") >= ROWMERGE_STAGE_FACTORED;
    int status = may ? spread_weights(linear, system, weight) : 0;
    *updating = may && status == 0 && is_update(linear, weight);
    release_pair(linear, weight);
    if (!*updating)
        return status;
    const int64_t before = count_of(linear, ROWMERGE_EQUATION);
    status = exchange_rows(linear, system, linear->weight);
    release_pair(linear, linear->weight);
    if (count_of(linear, ROWMERGE_EQUATION) > before)
        release_pair(linear, linear->rhs);
    if (status == 0 && (status = spread_weights(linear, system, linear->weight)))
        release_pair(linear, linear->weight);
    return status;
}

int rm_linear_factor(rm_linear *linear, const rm_system *system)
{
    double *weight[2] = {0}, *rhs[2] = {0};
    bool updating;
    int status = begin_update(linear, system, &updating);
    if (status == 0 && !(status = spread_weights(linear, system, weight)))
        status = set_pair(linear, rowmerge_set_weights, 1, weight, linear->weight);
    if (status == 0 && !(status = spread_rhs(linear, system, linear->extras.sides, rhs)))
        status = set_pair(linear, rowmerge_set_rhs, linear->extras.sides, rhs, linear->rhs);
    release_pair(linear, weight);
    release_pair(linear, rhs);
    if (status || rm_linear_figure(linear, "stage") >= ROWMERGE_STAGE_FACTORED)
        return status;
    if (updating)
        status = rowmerge_update(linear->problem);
    else if (!(status = rowmerge_analyze(linear->problem)))
        status = rowmerge_factor(linear->problem);
    linear->factorizations += status == 0 && rm_linear_figure(linear, "updated_rows") == 0;
    return status;
}

int rm_linear_solve(rm_linear *linear, const rm_system *system, double *x)
{
    int status = rm_linear_factor(linear, system);
    if (status)
        return status;
    status = rowmerge_solve(linear->problem, x);
    return rm_linear_figure(linear, "stage") == ROWMERGE_STAGE_SOLVED ? 0 : status;
}

int rm_linear_solve_for(const rm_linear *linear, const rm_system *system, int32_t sides, double *x,
                        double *error)
{
    double *rhs[2] = {0};
    int status = spread_rhs(linear, system, sides, rhs);
    if (status == 0)
        status = rowmerge_solve_for(linear->problem, sides, rhs[0], rhs[1], x, error);
    release_pair(linear, rhs);
    return status;
}
