/* Updates a factor, and decides whether the result is as good as a fresh one. Bounds settle that where they
 * can, since each test here costs a pass or two over R. */
#include "update/update.h"

rm_factor *rm_solver_yield_factor(rm_solver *solver)
{
    const rm_solver_facts facts = rm_solver_describe(solver);
    rm_factor *factor = rm_solver_stored_factor(solver);
    if (!factor || facts.rank_doubtful)
        return NULL;
    factor->history.condition = facts.rank > 0 ? facts.condition : 0;
    solver->basic->factor = NULL;
    return factor;
}

static double probe_size(const double *z)
{
    double sum = 0;
    for (int p = 0; p < RM_PROBES; p++)
        sum += z[p] * z[p];
    return sqrt(sum / RM_PROBES);
}

/* The tests of pivot.h on one supernode, given z = R^-T g for random probes g. */
static bool has_sound_pivots(const rm_context *context, rm_factor *factor, const rm_supernode *supernode,
                             const double *z, const double *dropped)
{
    const double size = rm_larger(factor->largest, 1);
    const double limit = dropped || factor->dense_count > 0 ? RM_UPDATED_GROWTH : INFINITY;
    for (int32_t j = supernode->hard; j < supernode->pivots + supernode->dead; j++) {
        const int64_t place = supernode->first + j, column = factor->order[place];
        const double pivot =
            j < supernode->pivots ? fabs(supernode->r[rm_packed_offset(j, supernode->width)]) : 1;
        const double growth = rm_larger(pivot * probe_size(z + place * RM_PROBES), 1);
        const double absolute = context->options.absolute_tolerance * factor->scale[column] * factor->unit[0];
        if (!(growth <= limit))
            return false;
        if (j < supernode->pivots)
            factor->margin =
                rm_smaller(factor->margin, pivot / rm_larger(factor->tolerance * size * growth, absolute));
        else if (!dropped ||
                 !(dropped[column] <= rm_smaller(RM_ROUNDING_SHARE, factor->tolerance / 10) * size * growth))
            return false;
    }
    return true;
}

/* Whether a fresh factorization in this order would find the same pivots and the same dead columns. A margin
 * that comes out small shows later, as a doubtful rank. */
static int test_pivots(const rm_context *context, rm_factor *factor, const double *dropped)
{
    const int64_t length = (int64_t)factor->columns * RM_PROBES;
    rm_triangular r = {0};
    double *z = rm_allocate(context, length, sizeof *z);
    int status = z ? rm_triangular_init(context, factor, &r) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t at = 0; !status && at < length; at++)
        z[at] = rm_scatter((uint64_t)at);
    if (!status)
        status = rm_solve_forward(context, &r, RM_PROBES, z);
    factor->margin = INFINITY;
    for (int32_t b = 0; !status && b < factor->supernodes; b++)
        status = has_sound_pivots(context, factor, &factor->supernode[b], z, dropped) ? 0 : RM_REFACTOR;
    rm_triangular_release(context, &r);
    rm_free(context, z);
    return status;
}

/* In any order, a pivot over its growth is at least the least singular value, and the least of them is at
 * most the square root of n times that. New rows do not lower that value, and leaving ones by a known factor.
 */
static bool has_safe_margin(const rm_context *context, const rm_factor *factor)
{
    return context->options.absolute_tolerance == 0 &&
           factor->margin >
               RM_SAFE_MARGIN * sqrt(factor->columns * factor->history.error_growth) * factor->largest;
}

/* product += A^T A x for the scaled sparse equations, by column. */
static int multiply_normal(const rm_context *context, const rm_factor *factor, const rm_rows *rows,
                           const double *x, double *product)
{
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    if (!buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0, dense = 0; i < rows->count; i++) {
        const bool is_dense = dense < factor->dense_count && factor->dense_row[dense] == i;
        const double multiplier = rm_row_multiplier(rows, factor->unit, i);
        dense += is_dense;
        if (is_dense || multiplier == 0 || rm_rows_is_constraint(rows, i))
            continue;
        const rm_row row = rm_rows_get(rows, i, buffer);
        double sum = 0;
        rm_rows_fetch_ahead(rows, row, x, sizeof *x);
        rm_rows_fetch_ahead(rows, row, product, sizeof *product);
        rm_rows_fetch_ahead(rows, row, factor->scale, sizeof *factor->scale);
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * factor->scale[row.column[k]] * multiplier * x[row.column[k]];
        for (int32_t k = 0; k < row.count; k++)
            product[row.column[k]] += row.value[k] * factor->scale[row.column[k]] * multiplier * sum;
    }
    rm_free(context, buffer);
    return rm_rows_status(context, rows);
}

static double soft_probe(const rm_basic *basic, int64_t place)
{
    return basic->kind[place] == RM_SOFT ? rm_scatter((uint64_t)place) : 0;
}

/* At the soft places, R^-T A^T A R^-1 is the identity; a fresh factor misses it by epsilon times the
 * condition. Sets the history's growth to the miss in that unit. */
static int measure_error(const rm_context *context, const rm_rows *rows, const rm_basic *basic)
{
    rm_factor *factor = basic->factor;
    const int64_t n = factor->columns;
    double *u = rm_allocate_zeroed(context, 3 * n, sizeof *u);
    if (!u)
        return ROWMERGE_OUT_OF_MEMORY;
    double *x = u + n, *product = x + n, error = 0;
    for (int64_t j = 0; j < n; j++)
        u[j] = soft_probe(basic, j);
    int status = rm_solve_backward(context, &basic->r, 1, u);
    for (int64_t j = 0; j < n; j++)
        x[factor->order[j]] = u[j];
    if (!status)
        status = multiply_normal(context, factor, rows, x, product);
    for (int64_t j = 0; j < n; j++)
        u[j] = product[factor->order[j]];
    if (!status)
        status = rm_solve_forward(context, &basic->r, 1, u);
    for (int64_t j = 0; j < n && !isnan(error); j++)
        if (basic->kind[j] == RM_SOFT)
            error = rm_larger(fabs(u[j] - soft_probe(basic, j)), error);
    rm_free(context, u);
    const double fresh = DBL_EPSILON * rm_larger(10, basic->facts.condition);
    factor->history.error_growth = rm_larger(error / fresh, 1);
    return status || factor->history.error_growth <= RM_MOST_ERROR_GROWTH ? status : RM_REFACTOR;
}

/* Updates only raise factor->largest, though rows that leave may have taken the largest entries along. */
static void renew_largest(rm_factor *factor)
{
    double largest = 0;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        const int64_t first = rm_packed_offset(supernode->hard, supernode->width);
        largest = rm_larger(largest, rm_largest(rm_packed_offset(supernode->pivots, supernode->width) - first,
                                                supernode->r + first));
    }
    factor->largest = largest > 0 ? largest : factor->largest;
}

/* Enters an update in the history, and returns whether R's error is due to be measured. */
static bool record(rm_factor *factor, const rm_changes *changes, const rm_update_outcome *outcome,
                   double largest_before)
{
    rm_history *history = &factor->history;
    const int64_t before = history->rows;
    history->rows +=
        changes->rows->count - changes->first_new + changes->leaving_count - changes->entering_count;
    history->error_growth = rm_larger(history->error_growth, 1) * outcome->error_growth;
    const bool due = history->error_growth > RM_UNMEASURED_ERROR_GROWTH ||
                     outcome->redundancy < RM_SAFE_REDUNDANCY ||
                     history->rows / RM_ROWS_PER_MEASUREMENT > before / RM_ROWS_PER_MEASUREMENT;
    const bool kept =
        !due && !outcome->dense_changed && largest_before > 0 && history->condition < RM_HARD_CONDITION / 10;
    history->condition = kept ? history->condition * (factor->largest / largest_before) : 0;
    return due;
}

int rm_solver_update(const rm_context *context, rm_factor *factor, const rm_changes *changes,
                     rm_solver **solver)
{
    const double largest = factor->largest, condition = factor->history.condition;
    rm_update_outcome outcome = {0};
    *solver = NULL;
    int status = changes->leaving_count > 0 && condition > RM_HARD_CONDITION
                     ? RM_REFACTOR
                     : rm_factor_update(context, factor, changes, &outcome);
    const bool due = !status && record(factor, changes, &outcome, largest);
    if (due)
        renew_largest(factor);
    if (!status && (due || outcome.dropped || factor->dense_count > 0 || !has_safe_margin(context, factor)))
        status = test_pivots(context, factor, outcome.dropped);
    rm_free(context, outcome.dropped);
    if (status) {
        rm_factor_free(context, factor);
        return status;
    }
    status = rm_solver_restore(context, changes->rows, factor, solver);
    if (!status && (*solver)->basic->facts.rank_doubtful)
        status = RM_REFACTOR;
    if (!status && due)
        status = measure_error(context, changes->rows, (*solver)->basic);
    if (status) {
        rm_solver_free(context, *solver);
        *solver = NULL;
        return status;
    }
    (*solver)->basic->facts.threads = context->threads;
    return 0;
}
