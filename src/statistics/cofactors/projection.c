/* The least norm and the datum as T = I - V K^T, with the null vectors that the solver holds where it can. */
#include "solve/datum.h"
#include "statistics/state.h"

/* Dense rows that revive a place join all parts. Up to this nullity the joined part gets a basis of its own,
 * whose terms cancel less than those of R's null space and of what the dense rows see of it. */
enum { MOST_JOINED_VECTORS = 32 };

static bool prefers_basis(const rm_context *context, const rm_basic *basic, int32_t moved)
{
    const double n = basic->factor->columns, nullity = rm_nullity(basic),
                 r_entries = (double)basic->r.entries;
    double entries, flops;
    rm_basis_cost(basic, &entries, &flops);
    /* Dense rows that revive a place join all parts into one. */
    if (basic->border.revived) {
        entries = n * nullity;
        flops += 8 * entries * nullity;
    }
    if (context->options.basis_entries)
        return entries <= (double)context->options.basis_entries;
    return entries <= RM_BASIS_ENTRIES + 2 * r_entries &&
           flops <= moved * (RM_PROJECTION_COST * r_entries + RM_ANALYSIS_COST * n);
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

static int64_t part_entries(const rm_statistics *statistics, rm_tall v, bool has_k)
{
    return ((has_k ? 2 : 1) * v.rows + statistics->y.columns + 2) * v.stride;
}

/* Takes the part's arrays from *next. K is V unless it has room of its own. */
static rm_null_part *append_part(rm_statistics *statistics, const rm_span *span, bool has_k, double **next)
{
    const int64_t vectors = span->v.stride, size = span->v.rows * vectors, y_columns = statistics->y.columns;
    double *correction = *next, *ky = correction + (has_k ? 2 : 1) * size;
    rm_null_part *part = &statistics->projection.part[statistics->projection.parts++];
    *part = (rm_null_part){span->first,
                           (int32_t)span->v.rows,
                           (int32_t)vectors,
                           .v = span->v.value,
                           .k = has_k ? correction + size : span->v.value,
                           .correction = correction,
                           .ky = ky,
                           .z_spread = ky + vectors * y_columns,
                           .y_spread = ky + vectors * (y_columns + 1)};
    *next += part_entries(statistics, span->v, has_k);
    return part;
}

/* T gives back what the dense rows see of the basis, so `seen` is an outermost part with K = -V. */
static int lay_out(const rm_context *context, rm_statistics *statistics, const rm_basis *basis, rm_tall seen)
{
    const bool has_datum = statistics->null->marked != NULL;
    rm_projection *projection = &statistics->projection;
    int64_t entries = part_entries(statistics, seen, true);
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++)
        entries += part_entries(statistics, span->v, has_datum);
    projection->part = rm_allocate(context, basis->parts + 1, sizeof *projection->part);
    double *next = projection->storage = rm_allocate_zeroed(context, entries, sizeof *next);
    int status = projection->part && next ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (const rm_span *span = basis->part; span < basis->part + basis->parts && !status; span++) {
        const rm_null_part *part = append_part(statistics, span, has_datum, &next);
        status = has_datum ? rm_datum_dual(context, statistics->null, span, part->k) : 0;
    }
    if (status || seen.columns == 0)
        return status;
    const rm_null_part *outermost = append_part(statistics, &(rm_span){.v = seen}, true, &next);
    context->kernels->add_multiple(seen.rows * seen.columns, -1, seen.value, outermost->k);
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
    const rm_null_space *null = statistics->null;
    rm_projection *projection = &statistics->projection;
    const bool joined = basic->border.revived > 0;
    if (null->marked) {
        projection->nested = rm_datum_is_nested(null);
        return lay_out(context, statistics, &null->datum, (rm_tall){0});
    }
    if (null->basis.parts > 0 && (!joined || rm_nullity(basic) > MOST_JOINED_VECTORS)) {
        projection->nested = joined || !null->by_parts;
        return lay_out(context, statistics, &null->basis, null->seen);
    }
    int status = list_moved(context, basic, projection);
    if (status || !prefers_basis(context, basic, projection->moved_count))
        return status;
    projection->moved_count = 0;
    status = rm_basis_build(context, basic, true, &projection->basis);
    return status ? status : lay_out(context, statistics, &projection->basis, (rm_tall){0});
}

int rm_projection_build(const rm_context *context, rm_statistics *statistics)
{
    rm_projection *projection = &statistics->projection;
    int status = statistics->null->needed ? find_parts(context, statistics) : 0;
    if (status || projection->parts == 0)
        return status;
    status = link_parts(context, statistics->basic->factor->columns, projection);
    return status ? status : rm_s_transformation_find(context, statistics);
}

void rm_projection_release(const rm_context *context, rm_projection *projection)
{
    rm_free(context, projection->part);
    rm_free(context, projection->innermost);
    rm_basis_release(context, &projection->basis);
    rm_free(context, projection->storage);
    rm_free(context, projection->m_storage);
    rm_free(context, projection->moved);
    *projection = (rm_projection){0};
}
