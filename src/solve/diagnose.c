/* What a rank defect means for the caller: the null space, the unknowns it moves, the constraints behind it.
 */
#include "factor/numbers.h"
#include "solve/inner_rows.h"
#include "solve/state.h"

/* Random vectors per test; all of them would have to be small by chance for a miss. */
enum { TRIALS = 2 };
/* Below this share of a random vector's largest entry, an entry is taken for rounding. */
static const double least_share = 1e-9;

int rm_solver_null_space(const rm_context *context, const rm_solver *solver, double *basis)
{
    const int64_t n = solver->factor->columns;
    if (rm_nullity(solver) == 0)
        return 0;
    rm_basis found;
    const int status = rm_basis_build(context, solver, true, &found);
    if (status)
        return status;
    memset(basis, 0, (size_t)(n * rm_nullity(solver)) * sizeof *basis);
    for (const rm_span *span = found.part; span < found.part + found.parts; basis += n * span++->v.columns)
        for (int64_t i = 0; i < span->v.rows; i++)
            for (int64_t k = 0; k < span->v.columns; k++)
                basis[k * n + solver->factor->order[span->first + i]] = span->v.value[i * span->v.stride + k];
    rm_basis_release(context, &found);
    return 0;
}

int rm_solver_undetermined(const rm_context *context, const rm_solver *solver, uint8_t *flags)
{
    const int64_t n = solver->factor->columns;
    double *v = rm_allocate_zeroed(context, n * TRIALS, sizeof *v);
    if (!v)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < (int64_t)solver->dead * TRIALS; k++)
        v[(int64_t)solver->dead_place[k / TRIALS] * TRIALS + k % TRIALS] = rm_scatter((uint64_t)k);
    const int status = rm_complete_null_vectors(context, solver, TRIALS, v);
    const double threshold = least_share * rm_largest(n * TRIALS, v);
    for (int64_t j = 0; j < n && !status; j++)
        flags[solver->factor->order[j]] = rm_largest(TRIALS, v + j * TRIALS) > threshold;
    rm_free(context, v);
    return status;
}

static bool is_active_constraint(const rm_rows *rows, int32_t i)
{
    return rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
}

/* The constraints alone, scaled, each of size 1, with random right-hand sides. */
static int pose(const rm_context *context, const rm_factor *factor, const rm_rows *rows, rm_rows *alone)
{
    int64_t entries = 0;
    for (int32_t i = 0; i < rows->count; i++)
        entries += is_active_constraint(rows, i) ? rows->start[i + 1] - rows->start[i] : 0;
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const int status =
        buffer ? rm_inner_rows_init(context, rows->constraints, rows->columns, TRIALS, entries, alone)
               : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count && !status; i++) {
        if (!is_active_constraint(rows, i))
            continue;
        const rm_row row = rm_rows_get(rows, i, buffer);
        const double largest = rm_scaled_size(row, factor->scale);
        for (int32_t k = 0; k < row.count && largest > 0; k++)
            rm_inner_rows_put(alone, row.column[k], row.value[k] * factor->scale[row.column[k]] / largest);
        for (int64_t at = (int64_t)alone->count * TRIALS; at < ((int64_t)alone->count + 1) * TRIALS; at++)
            alone->rhs[at] = rm_scatter((uint64_t)at);
        rm_inner_rows_close(alone, rows->flags[i] & RM_ROW_DENSE, 1);
    }
    rm_free(context, buffer);
    return status ? status : rm_rows_status(context, rows);
}

static bool is_missed(const rm_rows *alone, int32_t i, const double *x, double threshold)
{
    const rm_row row = rm_rows_get(alone, i, NULL);
    for (int64_t trial = 0; trial < TRIALS; trial++) {
        double residual = alone->rhs[(int64_t)i * TRIALS + trial];
        for (int32_t k = 0; k < row.count; k++)
            residual -= row.value[k] * x[trial * alone->columns + row.column[k]];
        if (fabs(residual) > threshold)
            return true;
    }
    return false;
}

/* A constraint is independent of the others exactly when it can be met whatever they ask. */
static int flag_missed(const rm_context *context, const rm_factor *factor, const rm_rows *rows,
                       uint8_t *flags)
{
    rm_context inner = rm_inner_context(context, RM_ORDERING_AUTO);
    inner.options.tolerance = factor->tolerance;
    const int64_t length = (int64_t)rows->columns * TRIALS;
    rm_rows alone = {0};
    rm_solver *solver = NULL;
    rm_quality quality;
    double *x = rm_allocate(context, length, sizeof *x);
    int status = x ? pose(context, factor, rows, &alone) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_inner_solver(&inner, &alone, RM_WIDE_LEVEL, &solver);
    if (!status)
        status = rm_solver_solve(&inner, solver, &alone, NULL, TRIALS, x, &quality);
    const double threshold = status ? 0 : least_share * rm_larger(1, 1e-4 * rm_largest(length, x));
    for (int32_t i = 0, k = 0; i < rows->count && !status; i++)
        if (is_active_constraint(rows, i))
            flags[i] = is_missed(&alone, k++, x, threshold);
    rm_solver_free(context, solver);
    rm_inner_rows_release(context, &alone);
    rm_free(context, x);
    return status;
}

int rm_solver_dependent_constraints(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                                    uint8_t *flags)
{
    int64_t active = 0;
    for (int32_t i = 0; i < rows->count; i++) {
        flags[i] = 0;
        active += is_active_constraint(rows, i);
    }
    return active > solver->facts.constraint_rank ? flag_missed(context, solver->factor, rows, flags) : 0;
}
