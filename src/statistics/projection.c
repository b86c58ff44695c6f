/* The least norm and the datum as T = I - V K^T, with V an orthonormal basis of the null space. */
#include "base/blas.h"
#include "factor/numbers.h"
#include "statistics/state.h"

/* A basis saves a projection per unknown, so it may be larger than the solver would make one: this many
 * entries, and twice those of R. */
enum { DEFAULT_BASIS_ENTRIES = 1 << 24 };
/* One unknown's projection and solve, in the flops of a matrix product that take as long. */
enum { COST_PER_ENTRY = 50, COST_PER_COLUMN = 1000 };

static bool prefers_basis(const rm_context *context, const rm_solver *solver, int32_t moved)
{
    const double n = solver->factor->columns, nullity = rm_nullity(solver),
                 r_entries = (double)solver->r.entries;
    double entries, flops;
    rm_basis_cost(solver, &entries, &flops);
    /* Dense rows that revive a place join all parts into one. */
    if (solver->border.revived) {
        entries = n * nullity;
        flops += 8 * entries * nullity;
    }
    if (context->options.basis_entries)
        return entries <= (double)context->options.basis_entries;
    return entries <= DEFAULT_BASIS_ENTRIES + 2 * r_entries &&
           flops <= moved * (COST_PER_ENTRY * r_entries + COST_PER_COLUMN * n);
}

/* A place where a random null vector of R is exactly zero is one that T leaves alone. */
static int list_moved(const rm_context *context, const rm_solver *solver, rm_projection *projection)
{
    const int32_t n = solver->factor->columns;
    double *x = rm_allocate_zeroed(context, n, sizeof *x);
    projection->moved = rm_allocate(context, n, sizeof *projection->moved);
    int status = x && projection->moved ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < solver->dead && !status; k++)
        x[solver->dead_place[k]] = rm_scatter((uint64_t)k);
    if (!status)
        status = rm_solve_backward(context, &solver->r, 1, x);
    for (int32_t j = 0; j < n && !status; j++)
        if (x[j] != 0)
            projection->moved[projection->moved_count++] = j;
    rm_free(context, x);
    return status;
}

/* The solver moves a least-norm x by -E E^T M x, for its datum vectors E and the marks M. So
 * K = V + (I - V V^T) M E E^T V. */
static int fit_datum(const rm_context *context, rm_tall v, rm_tall datum, const uint8_t *marked, double *k)
{
    double *small = rm_allocate(context, (int64_t)datum.columns * v.columns, sizeof *small);
    int status = small ? rm_tall_reduce(context, datum, v.columns, v.value, small) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; i < v.rows && !status; i++)
        rm_multiply(context, false, false, 1, v.columns, marked[i] ? datum.columns : 0, 1,
                    datum.value + i * datum.stride, 0, small, v.columns, 0, k + i * v.columns, 0);
    if (!status)
        status = rm_tall_project_out(context, v, v.columns, k);
    if (!status)
        context->kernels->add_multiple(v.rows * v.columns, 1, v.value, k);
    rm_free(context, small);
    return status;
}

static int lay_out(const rm_context *context, rm_statistics *statistics, const rm_basis *basis)
{
    const rm_least_norm *least_norm = &statistics->solver->least_norm;
    rm_projection *projection = &statistics->projection;
    const int64_t tall = least_norm->marked ? 2 : 1, y_columns = statistics->y.columns;
    int64_t entries = 0;
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++)
        entries += (tall * span->v.rows + y_columns + 2) * span->v.columns;
    projection->part = rm_allocate(context, basis->parts, sizeof *projection->part);
    double *next = projection->storage = rm_allocate_zeroed(context, entries, sizeof *next);
    int status = projection->part && next ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t p = 0; p < basis->parts && !status; p++) {
        const rm_span *span = &basis->part[p];
        const int64_t vectors = span->v.columns, size = span->v.rows * vectors;
        double *k = least_norm->marked ? next + size : span->v.value, *ky = next + tall * size;
        projection->part[projection->parts++] = (rm_part){span->first,
                                                          (int32_t)span->v.rows,
                                                          (int32_t)vectors,
                                                          .v = span->v.value,
                                                          .k = k,
                                                          .shift = next,
                                                          .ky = ky,
                                                          .z_spread = ky + vectors * y_columns,
                                                          .y_spread = ky + vectors * (y_columns + 1)};
        if (least_norm->marked)
            status =
                fit_datum(context, span->v, least_norm->datum.part[p].v, least_norm->marked + span->first, k);
        next = ky + vectors * (y_columns + 2);
    }
    return status;
}

/* Inner parts come before the outer ones. */
static int link_parts(const rm_context *context, int32_t n, rm_projection *projection)
{
    projection->innermost = rm_allocate(context, n, sizeof *projection->innermost);
    if (!projection->innermost)
        return ROWMERGE_OUT_OF_MEMORY;
    memset(projection->innermost, -1, (size_t)n * sizeof *projection->innermost);
    for (int32_t p = projection->parts - 1; p >= 0; p--) {
        rm_part *part = &projection->part[p];
        part->outer = rm_part_of(projection, part->first);
        part->outer_vectors = part->outer ? part->outer->outer_vectors + part->outer->vectors : 0;
        if (part->outer_vectors + part->vectors > projection->most_vectors)
            projection->most_vectors = part->outer_vectors + part->vectors;
        for (int32_t i = 0; i < part->rows; i++)
            projection->innermost[part->first + i] = p;
    }
    return 0;
}

int rm_projection_build(const rm_context *context, rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    rm_projection *projection = &statistics->projection;
    if (!solver->least_norm.needed)
        return 0;
    const rm_least_norm *least_norm = &solver->least_norm;
    const bool own =
        least_norm->second || solver->border.revived || (least_norm->marked && !least_norm->by_parts);
    projection->nested = !own && !least_norm->by_parts;
    /* With a datum the solver holds a basis of the same size, and T is not symmetric. */
    if (own && !least_norm->marked) {
        const int status = list_moved(context, solver, projection);
        if (status || !prefers_basis(context, solver, projection->moved_count))
            return status;
        projection->moved_count = 0;
    }
    int status = own ? rm_basis_build(context, solver, true, &projection->basis) : 0;
    if (!status)
        status = lay_out(context, statistics, own ? &projection->basis : &solver->least_norm.basis);
    if (!status)
        status = link_parts(context, solver->factor->columns, projection);
    return status ? status : rm_shifts_find(context, statistics);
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
