/* The solver's T = I - V K^T, with room beside each span for what the cofactors need of it. */
#include "statistics/state.h"

/* Where the solver has no basis, one may still cost less than a projection for each unknown. */
static bool prefers_basis(const rm_context *context, const rm_basic *basic, rm_basis_cost cost, int32_t moved)
{
    const double n = basic->factor->columns, r_entries = (double)basic->r.entries;
    if (context->options.basis_entries)
        return cost.entries <= (double)context->options.basis_entries;
    return cost.entries <= RM_BASIS_ENTRIES + 2 * r_entries &&
           cost.flops <= moved * (RM_PROJECTION_COST * r_entries + RM_ANALYSIS_COST * n);
}

/* A place where a random null vector of R is exactly zero is one that T leaves alone. */
static int list_moved(const rm_context *context, const rm_basic *basic, rm_projection *projection)
{
    const int32_t n = basic->factor->columns;
    double *x = rm_allocate_zeroed(context, n, sizeof *x);
    projection->moved = rm_allocate(context, n, sizeof *projection->moved);
    int status = x && projection->moved ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < basic->dead && !status; k++)
        x[basic->dead_place[k]] = rm_scatter((uint64_t)k);
    if (!status)
        status = rm_solve_backward(context, &basic->r, 1, x);
    for (int32_t j = 0; j < n && !status; j++)
        if (x[j] != 0)
            projection->moved[projection->moved_count++] = j;
    rm_free(context, x);
    return status;
}

/* The solver projects in the caller's units, in which the basic solution may be far less certain than x. */
static double find_blur(const rm_statistics *statistics)
{
    const rm_projection *projection = &statistics->projection;
    double least = INFINITY, most = 0, deviation = 0;
    for (const int32_t *j = projection->moved; j < projection->moved + projection->moved_count; j++) {
        const double unit = rm_unit_at(statistics->basic, *j);
        const double y = statistics->y_noise.deviation ? statistics->y_noise.deviation[*j] : 0;
        least = rm_smaller(least, unit);
        most = rm_larger(most, unit);
        deviation = rm_larger(deviation, unit * (statistics->z_noise.deviation[*j] + y));
    }
    return most > RM_SAFE_UNIT_RATIO * least ? RM_ENTRY_ERROR * deviation : 0;
}

static int64_t part_entries(const rm_statistics *statistics, rm_tall v)
{
    return (v.rows + statistics->y.columns + 2) * v.columns;
}

/* Takes the part's arrays from *next. */
static void append_part(rm_statistics *statistics, const rm_span *span, double **next)
{
    const int64_t vectors = span->v.columns, y_columns = statistics->y.columns;
    double *ky = *next + span->v.rows * vectors;
    statistics->projection.part[statistics->projection.parts++] =
        (rm_null_part){span->first,
                       (int32_t)span->v.rows,
                       (int32_t)vectors,
                       .v = span->v.value,
                       .k = span->k,
                       .correction = *next,
                       .ky = ky,
                       .z_spread = ky + vectors * y_columns,
                       .y_spread = ky + vectors * (y_columns + 1)};
    *next += part_entries(statistics, span->v);
}

/* T gives back what the dense rows see of the basis, so `seen` is an outermost part with K = -V. */
static int lay_out(const rm_context *context, rm_statistics *statistics, const rm_null_space *null)
{
    const rm_basis *basis = &null->basis;
    const rm_tall seen = null->seen;
    rm_projection *projection = &statistics->projection;
    int64_t entries = part_entries(statistics, seen) + seen.rows * seen.columns;
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        entries += part_entries(statistics, span->v);
    projection->nested = !basis->whole_trees || seen.columns > 0;
    projection->part = rm_allocate(context, basis->spans + 1, sizeof *projection->part);
    double *next = projection->storage = rm_allocate_zeroed(context, entries, sizeof *next);
    if (!projection->part || !next)
        return ROWMERGE_OUT_OF_MEMORY;
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        append_part(statistics, span, &next);
    if (seen.columns > 0) {
        append_part(statistics, &(rm_span){.v = seen, .k = next + part_entries(statistics, seen)}, &next);
        context->kernels->add_multiple(seen.rows * seen.columns, -1, seen.value, next);
    }
    return 0;
}

/* Inner parts come before the outer ones. */
static int link_parts(const rm_context *context, int32_t n, rm_projection *projection)
{
    projection->innermost = rm_allocate(context, n, sizeof *projection->innermost);
    if (!projection->innermost)
        return ROWMERGE_OUT_OF_MEMORY;
    memset(projection->innermost, -1, (size_t)n * sizeof *projection->innermost);
    for (int32_t p = projection->parts - 1; p >= 0; p--) {
        rm_null_part *part = &projection->part[p];
        part->outer = rm_part_of(projection, part->first);
        part->outer_vectors = part->outer ? part->outer->outer_vectors + part->outer->vectors : 0;
        if (part->outer_vectors + part->vectors > projection->most_vectors)
            projection->most_vectors = part->outer_vectors + part->vectors;
        for (int32_t i = 0; i < part->rows; i++)
            projection->innermost[part->first + i] = p;
    }
    return 0;
}

/* Leaves the parts empty if a projection for each unknown costs less than a basis. */
static int find_parts(const rm_context *context, rm_statistics *statistics)
{
    const rm_basic *basic = statistics->basic;
    rm_projection *projection = &statistics->projection;
    if (!statistics->null->second)
        return lay_out(context, statistics, statistics->null);
    rm_basis_cost cost;
    int status = list_moved(context, basic, projection);
    if (!status)
        status = rm_basis_estimate(context, basic, basic->border.revived > 0, &cost);
    if (status || statistics->null->marked || !prefers_basis(context, basic, cost, projection->moved_count))
        return status;
    projection->moved_count = 0;
    status = rm_null_space_join(context, statistics->rows, basic, &projection->own);
    return status ? status : lay_out(context, statistics, &projection->own);
}

int rm_projection_build(const rm_context *context, rm_statistics *statistics)
{
    rm_projection *projection = &statistics->projection;
    int status = rm_nullity(statistics->basic) > 0 ? find_parts(context, statistics) : 0;
    projection->blur = status ? 0 : find_blur(statistics);
    if (status || projection->parts == 0)
        return status;
    status = link_parts(context, statistics->basic->factor->columns, projection);
    return status ? status : rm_s_transformation_find(context, statistics);
}

void rm_projection_release(const rm_context *context, rm_projection *projection)
{
    rm_free(context, projection->part);
    rm_free(context, projection->innermost);
    rm_null_space_release(context, &projection->own);
    rm_free(context, projection->storage);
    rm_free(context, projection->m_storage);
    rm_free(context, projection->moved);
    *projection = (rm_projection){0};
}
