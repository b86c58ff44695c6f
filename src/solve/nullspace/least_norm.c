/* From any solution to the one of least norm, in the caller's units, and then to the datum. */
#include "base/numbers.h"
#include "solve/datum.h"

/* A basis may have this many entries, or twice as many as R. */
enum { DEFAULT_BASIS_ENTRIES = 1 << 23 };
enum { PARTS_PREMIUM = 8 };
/* Units within this ratio magnify rounding errors to about 1e-10 at most. Weight classes of units are
 * narrower still.
 */
enum { SAFE_RATIO = 1 << 10, UNIT_CLASS = 8 };
/* A projection that shrinks x by more than this leaves rounding errors that are large beside it, so it is
 * repeated. Each round gains up to 16 digits. */
enum { CANCELLATION = 64, MOST_ROUNDS = 20 };

static int project_out_of_r(const rm_context *context, const rm_solver *solver, int32_t sides, double *x)
{
    const rm_basis *basis = &solver->least_norm.basis;
    if (solver->least_norm.second)
        return rm_second_project_out(context, solver, sides, x);
    int status = 0;
    for (int32_t k = 0; k < basis->parts && !status; k++)
        status =
            rm_tall_project_out(context, basis->part[k].v, sides, x + (int64_t)basis->part[k].first * sides);
    return status;
}

/* R's null vectors have the identity at the dead places, so the coupling, put there, acts on them as the
 * dense rows do. Its part in R's null space is what those rows see. */
static int find_seen(const rm_context *context, rm_solver *solver)
{
    const rm_tall coupling = solver->border.coupling;
    const int64_t n = solver->factor->columns, count = coupling.columns;
    double *rest = rm_allocate(context, n * count, sizeof *rest);
    double *seen = rm_allocate_zeroed(context, n * count, sizeof *seen);
    solver->least_norm.seen = (rm_tall){n, (int32_t)count, count, seen};
    int status = rest && seen ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < solver->dead && !status; k++)
        for (int64_t e = 0, j = solver->dead_place[k]; e < count; e++)
            seen[j * count + e] = coupling.value[k * coupling.stride + e] / rm_scale_at(solver, j);
    for (int round = 0; round < 2 && !status; round++) {
        memcpy(rest, seen, (size_t)(n * count) * sizeof *rest);
        status = project_out_of_r(context, solver, (int32_t)count, rest);
        for (int64_t at = 0; at < n * count; at++)
            seen[at] -= rest[at];
        if (!status)
            status = rm_orthonormalize(context, solver->least_norm.seen, 0, NULL);
    }
    rm_free(context, rest);
    return status;
}

static bool is_affordable(const rm_context *context, const rm_solver *solver, double entries, double flops)
{
    if (context->options.basis_entries)
        return entries <= (double)context->options.basis_entries;
    return entries <= rm_larger(DEFAULT_BASIS_ENTRIES, 2 * (double)solver->r.entries) &&
           flops <= rm_second_flops(solver);
}

/* A basis by parts serves the statistics too, so it is taken unless the nested one is much cheaper. None is
 * built if a second factorization costs less. */
static int build_basis(const rm_context *context, rm_solver *solver)
{
    rm_least_norm *least_norm = &solver->least_norm;
    double entries, flops, nested_entries, nested_flops;
    rm_basis_cost(solver, &entries, &flops);
    const int status = rm_nested_list(context, solver, &least_norm->basis, &nested_entries, &nested_flops);
    if (status)
        return status;
    least_norm->by_parts =
        is_affordable(context, solver, entries, flops) && flops <= PARTS_PREMIUM * nested_flops;
    if (!least_norm->by_parts && is_affordable(context, solver, nested_entries, nested_flops))
        return rm_nested_build(context, solver, &least_norm->basis);
    rm_basis_release(context, &least_norm->basis);
    return least_norm->by_parts ? rm_basis_build(context, solver, false, &least_norm->basis) : 0;
}

/* A null vector has rounding errors in every scaled unknown. Where it lives on unknowns of small scale beside
 * others of large scale, the projection magnifies those errors by the square of this ratio. */
static double ratio_of_units(const rm_solver *solver)
{
    const rm_basis *basis = &solver->least_norm.basis;
    double ratio = 0;
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++) {
        double largest_scale = 0, largest_entry = 0;
        for (int64_t i = 0; i < span->v.rows; i++) {
            const double scale = rm_scale_at(solver, span->first + i), inverse = 1 / scale;
            largest_scale = rm_larger(largest_scale, scale);
            for (int32_t k = 0; k < span->v.columns; k++)
                largest_entry =
                    rm_larger(largest_entry, fabs(span->v.value[i * span->v.stride + k]) * inverse);
        }
        ratio = rm_larger(ratio, largest_scale * largest_entry);
    }
    return ratio;
}

static double spread_of_units(const rm_factor *factor)
{
    double least = INFINITY, most = 0;
    for (int32_t j = 0; j < factor->columns; j++) {
        least = rm_smaller(least, factor->scale[j]);
        most = rm_larger(most, factor->scale[j]);
    }
    return most / least;
}

/* In the second factorization the units are weights, and narrow classes keep rounding from crossing them. */
static int add_second(const rm_context *context, rm_solver *solver)
{
    rm_least_norm *least_norm = &solver->least_norm;
    const bool has_basis = least_norm->basis.parts > 0;
    const bool delicate = (has_basis ? ratio_of_units(solver) : spread_of_units(solver->factor)) > SAFE_RATIO;
    if (has_basis && !delicate)
        return 0;
    return rm_second_create(context, solver, delicate ? UNIT_CLASS : RM_WIDE_CLASS, &least_norm->second);
}

int rm_least_norm_build(const rm_context *context, const rm_rows *rows, rm_solver *solver)
{
    rm_least_norm *least_norm = &solver->least_norm;
    if (rm_nullity(solver) == 0)
        return 0;
    least_norm->needed = true;
    int status = build_basis(context, solver);
    if (!status)
        status = add_second(context, solver);
    if (!status && solver->border.revived)
        status = find_seen(context, solver);
    if (!status && rows->datum)
        status = rm_datum_build(context, rows, solver);
    return status;
}

void rm_least_norm_release(const rm_context *context, rm_least_norm *least_norm)
{
    rm_basis_release(context, &least_norm->basis);
    rm_second_free(context, least_norm->second);
    rm_free(context, least_norm->seen.value);
    rm_basis_release(context, &least_norm->datum);
    rm_free(context, least_norm->marked);
    *least_norm = (rm_least_norm){0};
}

static int project(const rm_context *context, const rm_solver *solver, int32_t sides, double *x,
                   double *small)
{
    const rm_tall seen = solver->least_norm.seen;
    int status = seen.columns ? rm_tall_reduce(context, seen, sides, x, small) : 0;
    if (!status)
        status = project_out_of_r(context, solver, sides, x);
    return status || !seen.columns ? status : rm_tall_expand(context, seen, sides, 1, small, x);
}

static void change_units(const rm_solver *solver, int64_t sides, bool to_caller, double *x)
{
    for (int64_t j = 0; j < solver->factor->columns; j++) {
        const double scale = to_caller ? rm_scale_at(solver, j) : 1 / rm_scale_at(solver, j);
        for (int64_t k = 0; k < sides; k++)
            x[j * sides + k] *= scale;
    }
}

/* Updates the largest entry of each side, and returns whether one has shrunk much. */
static bool has_cancelled(int64_t n, int64_t sides, const double *x, double *size)
{
    bool cancelled = false;
    for (int64_t k = 0; k < sides; k++) {
        double largest = 0;
        for (int64_t j = 0; j < n; j++)
            largest = rm_larger(largest, fabs(x[j * sides + k]));
        cancelled = cancelled || (largest > 0 && largest * CANCELLATION < size[k]);
        size[k] = largest;
    }
    return cancelled;
}

int rm_least_norm_apply(const rm_context *context, const rm_solver *solver, int32_t sides, double *x)
{
    if (!solver->least_norm.needed)
        return 0;
    double *size = rm_allocate_zeroed(context, (1 + (int64_t)solver->border.revived) * sides, sizeof *size);
    if (!size)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = 0;
    change_units(solver, sides, true, x);
    for (int round = 0; round < MOST_ROUNDS && !status; round++) {
        if (!has_cancelled(solver->factor->columns, sides, x, size) && round > 0)
            break;
        status = project(context, solver, sides, x, size + sides);
    }
    if (!status && solver->least_norm.marked)
        status = rm_datum_apply(context, solver, sides, x);
    change_units(solver, sides, false, x);
    rm_free(context, size);
    return status;
}
