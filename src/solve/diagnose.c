#include "solve/diagnose.h"

#include "problem/residuals.h"
#include "solve/inner_rows.h"
#include "solve/transposed.h"

/* A null vector is local if it moves no more than one in so many unknowns. */
enum { LOCAL_RATIO = 4 };
/* The dead places near a root are tried singly if that visits no more entries of R than this. */
enum { MOST_VISITS = 1 << 22 };

int rm_basic_null_space(const rm_context *context, const rm_rows *rows, const rm_basic *basic, double *basis)
{
    const int64_t n = basic->factor->columns;
    if (rm_nullity(basic) == 0)
        return 0;
    rm_null_space null;
    const int status = rm_null_space_join(context, rows, basic, &null);
    const rm_span *span = null.basis.span, *end = status ? span : span + null.basis.spans;
    memset(basis, 0, (size_t)(n * rm_nullity(basic)) * sizeof *basis);
    for (; span < end; basis += n * span++->v.columns)
        for (int64_t i = 0; i < span->v.rows; i++)
            for (int64_t k = 0; k < span->v.columns; k++)
                basis[k * n + basic->factor->order[span->first + i]] = span->v.value[i * span->v.stride + k];
    rm_null_space_release(context, &null);
    return status;
}

/* Flags what moves with the dead places listed in `seed`, unless that is more than `most` unknowns. */
static int flag_moved(const rm_context *context, const rm_basic *basic, const int32_t *seed, int64_t seeds,
                      int64_t most, uint8_t *flags)
{
    const int64_t n = basic->factor->columns;
    double *v = rm_allocate_zeroed(context, n * RM_NULL_TRIALS, sizeof *v);
    if (!v)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < seeds * RM_NULL_TRIALS; k++)
        v[(int64_t)seed[k / RM_NULL_TRIALS] * RM_NULL_TRIALS + k % RM_NULL_TRIALS] = rm_scatter((uint64_t)k);
    const int status = rm_complete_null_vectors(context, basic, RM_NULL_TRIALS, v);
    const double threshold = RM_MOVED_SHARE * rm_largest(n * RM_NULL_TRIALS, v);
    int64_t moved = 0;
    for (int64_t j = 0; j < n && most < n; j++)
        moved += rm_largest(RM_NULL_TRIALS, v + j * RM_NULL_TRIALS) > threshold;
    for (int64_t j = 0; j < n && moved <= most && !status; j++)
        flags[basic->factor->order[j]] |= rm_largest(RM_NULL_TRIALS, v + j * RM_NULL_TRIALS) > threshold;
    rm_free(context, v);
    return status;
}

int rm_basic_undetermined(const rm_context *context, const rm_basic *basic, uint8_t *flags)
{
    const int32_t n = basic->factor->columns;
    memset(flags, 0, (size_t)n);
    return flag_moved(context, basic, basic->dead_place, basic->dead, n, flags);
}

int rm_solver_undetermined(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                           uint8_t *flags)
{
    return solver->transposed ? rm_transposed_undetermined(context, solver->transposed, rows, flags)
                              : rm_basic_undetermined(context, solver->basic, flags);
}

/* Lists first the dead places whose subtree has at most `most` places, and returns their count. `size` is
 * zeroed scratch, a number a supernode. */
static int32_t list_low_places_first(const rm_basic *basic, int32_t most, int32_t *size, int32_t *seed)
{
    const rm_factor *factor = basic->factor;
    int32_t low = 0, high = basic->dead;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        size[b] += supernode->pivots + supernode->dead;
        if (factor->parent[b] >= 0)
            size[factor->parent[b]] += size[b];
        for (int32_t k = 0; k < supernode->dead; k++)
            seed[size[b] <= most ? low++ : --high] = supernode->first + supernode->pivots + k;
    }
    return low;
}

int rm_basic_loose_unknowns(const rm_context *context, const rm_basic *basic, uint8_t *flags)
{
    const int32_t n = basic->factor->columns, most = n / LOCAL_RATIO;
    int32_t *seed =
        rm_allocate_zeroed(context, (int64_t)basic->dead + basic->factor->supernodes, sizeof *seed);
    if (!seed)
        return ROWMERGE_OUT_OF_MEMORY;
    const int32_t low = list_low_places_first(basic, most, seed + basic->dead, seed);
    const bool affordable = (double)(basic->dead - low) * (double)(basic->r.entries + n) <= MOST_VISITS;
    memset(flags, 0, (size_t)n);
    int status = low > 0 ? flag_moved(context, basic, seed, low, n, flags) : 0;
    for (int32_t k = low; k < basic->dead && affordable && !status; k++)
        status = flag_moved(context, basic, seed + k, 1, most, flags);
    rm_free(context, seed);
    return status;
}

int32_t rm_basic_parts(const rm_basic *basic)
{
    int32_t roots = 0;
    for (int32_t b = 0; b < basic->factor->supernodes; b++)
        roots += basic->factor->parent[b] < 0;
    return basic->dense.count > 0 ? 1 : roots;
}

static bool is_active_constraint(const rm_rows *rows, int32_t i)
{
    return rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
}

/* The constraints alone, scaled, each of size 1, with random right-hand sides. */
static int pose(const rm_context *context, const double *scale, const rm_rows *rows, rm_rows *alone)
{
    int64_t entries = 0;
    for (int32_t i = 0; i < rows->count; i++)
        entries += is_active_constraint(rows, i) ? rows->start[i + 1] - rows->start[i] : 0;
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const int status =
        buffer ? rm_inner_rows_init(context, rows->constraints, rows->columns, RM_NULL_TRIALS, entries, alone)
               : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count && !status; i++) {
        if (!is_active_constraint(rows, i))
            continue;
        const double largest = rm_scaled_size(rm_rows_gauge(rows, i, buffer), scale);
        const rm_row row = rm_rows_get(rows, i, buffer);
        for (int32_t k = 0; k < row.count && largest > 0; k++)
            rm_inner_rows_put(alone, row.column[k], row.value[k] * scale[row.column[k]] / largest);
        for (int64_t at = (int64_t)alone->count * RM_NULL_TRIALS;
             at < ((int64_t)alone->count + 1) * RM_NULL_TRIALS; at++)
            alone->rhs[at] = rm_scatter((uint64_t)at);
        rm_inner_rows_close(alone, rows->flags[i] & RM_ROW_DENSE, 1);
    }
    rm_free(context, buffer);
    return status ? status : rm_rows_status(context, rows);
}

static bool is_missed(const rm_rows *alone, int32_t i, const double *x, double threshold)
{
    const rm_row row = rm_rows_get(alone, i, NULL);
    for (int64_t trial = 0; trial < RM_NULL_TRIALS; trial++) {
        double residual = alone->rhs[(int64_t)i * RM_NULL_TRIALS + trial];
        for (int32_t k = 0; k < row.count; k++)
            residual -= row.value[k] * x[trial * alone->columns + row.column[k]];
        if (fabs(residual) > threshold)
            return true;
    }
    return false;
}

static int factor_alone(const rm_context *inner, const rm_rows *rows, rm_basic **basic)
{
    rm_plan *plan = NULL;
    int status = rm_analyze(inner, rows, NULL, &plan);
    if (!status)
        status = rm_basic_create(inner, rows, plan, RM_WIDE_CLASS, (rm_terms){.leniency = 1}, basic);
    rm_plan_free(inner, plan);
    return status;
}

/* A dependent constraint is one that a random right-hand side makes miss. */
static int flag_missed(const rm_context *inner, const rm_rows *alone, uint8_t *flags)
{
    const int64_t length = (int64_t)alone->columns * RM_NULL_TRIALS;
    rm_basic *basic = NULL;
    rm_quality quality;
    double *x = rm_allocate(inner, length, sizeof *x);
    int status = x ? factor_alone(inner, alone, &basic) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_checked_solve(inner, basic, (rm_projector){0}, (rm_sides){alone, .sides = RM_NULL_TRIALS},
                                  x, &quality);
    const double threshold = status ? 0 : RM_MOVED_SHARE * rm_larger(1, 1e-4 * rm_largest(length, x));
    for (int32_t k = 0; k < alone->count && !status; k++)
        flags[k] = is_missed(alone, k, x, threshold);
    rm_basic_free(inner, basic);
    rm_free(inner, x);
    return status;
}

/* It is also an undetermined unknown of the transpose, whose rows are weighted to one size. */
static int flag_undetermined(const rm_context *inner, const rm_rows *alone, uint8_t *flags)
{
    rm_transposed *t;
    int status = rm_transposed_create(inner, alone, &t);
    if (status)
        return status;
    memcpy(t->rows.root_weight, t->scale, (size_t)alone->columns * sizeof *t->scale);
    if (!(status = factor_alone(inner, &t->rows, &t->basic)))
        status = rm_basic_undetermined(inner, t->basic, flags);
    rm_transposed_free(inner, t);
    return status;
}

int rm_factor_constraints_alone(const rm_context *context, const double *scale, double tolerance,
                                const rm_rows *rows, uint8_t *flags)
{
    rm_context inner = rm_inner_context(context);
    inner.options.dense_rows = RM_DENSE_AUTO;
    rm_rows alone = {0};
    bool wide = false;
    uint8_t *own = rm_allocate(context, rows->constraints, sizeof *own);
    int status = own ? pose(context, scale, rows, &alone) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_is_wide(&inner, &alone, &wide);
    inner.options.tolerance = tolerance;
    if (!status)
        status = (wide ? flag_undetermined : flag_missed)(&inner, &alone, own);
    for (int32_t i = 0, k = 0; i < rows->count && !status; i++)
        if (is_active_constraint(rows, i))
            flags[i] = own[k++];
    rm_inner_rows_release(context, &alone);
    rm_free(context, own);
    return status;
}

static void judge_side(const rm_rows *rows, const double *scale, const double *x, const double *residual,
                       double error, void *buffer, uint8_t *missed)
{
    double largest = 0;
    for (int32_t j = 0; j < rows->columns; j++)
        largest = rm_larger(largest, fabs(x[j]) / scale[j]);
    for (int32_t i = 0; i < rows->count; i++) {
        if (!rm_rows_is_constraint(rows, i))
            continue;
        const rm_row row = rm_rows_gauge(rows, i, buffer);
        double length = 0;
        for (int32_t k = 0; k < row.count; k++)
            length += fabs(row.value[k]) * scale[row.column[k]];
        const double share =
            rm_larger(RM_ROUNDING_SHARE * length, RM_MISFIT_MARGIN * error * rm_scaled_size(row, scale));
        const double size = fabs(*residual++), explained = share * largest;
        *missed++ |=
            (size > explained ? RM_MISSED : 0) | (size > RM_WIDE_MISFIT * explained ? RM_MISSED_WIDELY : 0);
    }
}

int rm_constraint_misfits(const rm_context *context, const double *scale, const rm_rows *rows,
                          const double *x, double error, double *misfit, uint8_t *missed)
{
    const int64_t p = rows->constraints;
    double *residual = rm_allocate(context, p * rows->sides, sizeof *residual);
    void *buffer = residual ? rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1) : NULL;
    const int status = buffer ? rm_rows_residuals(context, rows, x, true, residual) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; i < p; i++)
        misfit[i] = missed[i] = 0;
    for (int64_t side = 0; side < rows->sides && !status; side++) {
        const double *own = residual + side * p;
        judge_side(rows, scale, x + side * rows->columns, own, error, buffer, missed);
        for (int64_t i = 0; i < p; i++)
            misfit[i] = fabs(own[i]) > fabs(misfit[i]) ? own[i] : misfit[i];
    }
    rm_free(context, buffer);
    rm_free(context, residual);
    return status ? status : rm_rows_status(context, rows);
}
