/* From any solution to the one of least norm, in the caller's units, and then to the datum. */
#include "solve/datum.h"

static int project_out_of_r(const rm_context *context, const rm_null_space *null, int32_t sides, double *x)
{
    const rm_basis *basis = &null->basis;
    if (null->second)
        return rm_second_project_out(context, null->second, sides, x);
    int status = 0;
    for (int32_t k = 0; k < basis->parts && !status; k++)
        status =
            rm_tall_project_out(context, basis->part[k].v, sides, x + (int64_t)basis->part[k].first * sides);
    return status;
}

/* R's null vectors have the identity at the dead places, so the coupling, put there, acts on them as the
 * dense rows do. Its part in R's null space is what those rows see. */
static int find_seen(const rm_context *context, rm_null_space *null)
{
    const rm_tall coupling = null->basic->border.coupling;
    const int64_t n = null->basic->factor->columns, count = coupling.columns;
    double *rest = rm_allocate(context, n * count, sizeof *rest);
    double *seen = rm_allocate_zeroed(context, n * count, sizeof *seen);
    null->seen = (rm_tall){n, (int32_t)count, count, seen};
    int status = rest && seen ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < null->basic->dead && !status; k++)
        for (int64_t e = 0, j = null->basic->dead_place[k]; e < count; e++)
            seen[j * count + e] = coupling.value[k * coupling.stride + e] / rm_scale_at(null->basic, j);
    for (int round = 0; round < 2 && !status; round++) {
        memcpy(rest, seen, (size_t)(n * count) * sizeof *rest);
        status = project_out_of_r(context, null, (int32_t)count, rest);
        for (int64_t at = 0; at < n * count; at++)
            seen[at] -= rest[at];
        if (!status)
            status = rm_orthonormalize(context, null->seen, 0, NULL);
    }
    rm_free(context, rest);
    return status;
}

static bool is_affordable(const rm_context *context, const rm_basic *basic, double entries, double flops)
{
    if (context->options.basis_entries)
        return entries <= (double)context->options.basis_entries;
    return entries <= rm_larger(RM_BASIS_ENTRIES, 2 * (double)basic->r.entries) &&
           flops <= rm_second_flops(basic);
}

/* A basis by parts serves the statistics too, so it is taken unless the nested one is much cheaper. None is
 * built if a second factorization costs less. */
static int build_basis(const rm_context *context, rm_null_space *null)
{
    double entries, flops, nested_entries, nested_flops;
    rm_basis_cost(null->basic, &entries, &flops);
    const int status = rm_nested_list(context, null->basic, &null->basis, &nested_entries, &nested_flops);
    if (status)
        return status;
    null->by_parts =
        is_affordable(context, null->basic, entries, flops) && flops <= RM_PARTS_PREMIUM * nested_flops;
    if (!null->by_parts && is_affordable(context, null->basic, nested_entries, nested_flops))
        return rm_nested_build(context, null->basic, &null->basis);
    rm_basis_release(context, &null->basis);
    return null->by_parts ? rm_basis_build(context, null->basic, false, &null->basis) : 0;
}

/* A null vector has rounding errors in every scaled unknown. Where it lives on unknowns of small scale beside
 * others of large scale, the projection magnifies those errors by the square of this ratio. */
static double ratio_of_units(const rm_null_space *null)
{
    const rm_basis *basis = &null->basis;
    double ratio = 0;
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++) {
        double largest_scale = 0, largest_entry = 0;
        for (int64_t i = 0; i < span->v.rows; i++) {
            const double scale = rm_scale_at(null->basic, span->first + i), inverse = 1 / scale;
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
int rm_null_space_begin(const rm_context *context, const rm_basic *basic, rm_null_space *null,
                        int *class_spread)
{
    *null = (rm_null_space){basic, .needed = rm_nullity(basic) > 0};
    *class_spread = 0;
    const int status = null->needed ? build_basis(context, null) : 0;
    if (status || !null->needed)
        return status;
    const bool has_basis = null->basis.parts > 0;
    const bool delicate =
        (has_basis ? ratio_of_units(null) : spread_of_units(basic->factor)) > RM_SAFE_UNIT_RATIO;
    *class_spread = delicate ? RM_UNIT_CLASS : has_basis ? 0 : RM_WIDE_CLASS;
    return 0;
}

int rm_null_space_finish(const rm_context *context, const rm_rows *rows, rm_null_space *null)
{
    const int status = null->needed && null->basic->border.revived ? find_seen(context, null) : 0;
    return !status && null->needed && rows->datum ? rm_datum_build(context, rows, null) : status;
}

void rm_null_space_release(const rm_context *context, rm_null_space *null)
{
    rm_basis_release(context, &null->basis);
    rm_second_free(context, null->second);
    rm_free(context, null->seen.value);
    rm_basis_release(context, &null->datum);
    rm_free(context, null->marked);
}

static int project(const rm_context *context, const rm_null_space *null, int32_t sides, double *x,
                   double *small)
{
    const rm_tall seen = null->seen;
    int status = seen.columns ? rm_tall_reduce(context, seen, sides, x, small) : 0;
    if (!status)
        status = project_out_of_r(context, null, sides, x);
    return status || !seen.columns ? status : rm_tall_expand(context, seen, sides, 1, small, x);
}

static void change_units(const rm_basic *basic, int64_t sides, bool to_caller, double *x)
{
    for (int64_t j = 0; j < basic->factor->columns; j++) {
        const double scale = to_caller ? rm_scale_at(basic, j) : 1 / rm_scale_at(basic, j);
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
        cancelled = cancelled || (largest > 0 && largest * RM_CANCELLATION < size[k]);
        size[k] = largest;
    }
    return cancelled;
}

int rm_least_norm_apply(const rm_context *context, const void *data, int32_t sides, double *x)
{
    const rm_null_space *null = data;
    if (!null->needed)
        return 0;
    double *size =
        rm_allocate_zeroed(context, (1 + (int64_t)null->basic->border.revived) * sides, sizeof *size);
    if (!size)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = 0;
    change_units(null->basic, sides, true, x);
    for (int round = 0; round < RM_MOST_CORRECTIONS && !status; round++) {
        if (!has_cancelled(null->basic->factor->columns, sides, x, size) && round > 0)
            break;
        status = project(context, null, sides, x, size + sides);
    }
    if (!status && null->marked)
        status = rm_datum_apply(context, null, sides, x);
    change_units(null->basic, sides, false, x);
    rm_free(context, size);
    return status;
}
