/* The least norm and the datum as T = I - V K^T, with V an orthonormal basis of the null space, and what T
 * does to Z and Y. Z couples no two parts, so one solve serves a vector of each. */
#include "base/blas.h"
#include "factor/numbers.h"
#include "statistics/state.h"

/* Vectors taken through one solve. */
enum { BATCH = 32 };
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
                                                          span->v.value,
                                                          k,
                                                          next,
                                                          ky,
                                                          ky + vectors * y_columns,
                                                          ky + vectors * (y_columns + 1)};
        if (vectors > projection->most_vectors)
            projection->most_vectors = (int32_t)vectors;
        if (least_norm->marked)
            status =
                fit_datum(context, span->v, least_norm->datum.part[p].v, least_norm->marked + span->first, k);
        next = ky + vectors * (y_columns + 2);
    }
    return status;
}

/* Copies the vectors from .. from + count - 1 of every part: S K into x, or S x into `shift`. */
static void exchange(const rm_statistics *statistics, int32_t from, int32_t count, bool into_x, double *x)
{
    const rm_projection *projection = &statistics->projection;
    for (const rm_part *part = projection->part; part < projection->part + projection->parts; part++) {
        const int32_t end = from + count < part->vectors ? from + count : part->vectors;
        for (int64_t i = 0; i < part->rows && from < end; i++) {
            const double unit = rm_unit_at(statistics->solver, part->first + i);
            double *row = x + (part->first + i) * count;
            for (int32_t e = from; e < end; e++) {
                if (into_x)
                    row[e - from] = unit * part->k[i * part->vectors + e];
                else
                    part->shift[i * part->vectors + e] = unit * row[e - from];
            }
        }
    }
}

/* shift = S Z S K */
static int multiply_by_z(const rm_context *context, const rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    const int32_t most = statistics->projection.most_vectors;
    const int64_t n = solver->factor->columns;
    double *x = rm_allocate(context, n * (most < BATCH ? most : BATCH), sizeof *x);
    int status = x ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t from = 0; from < most && !status; from += BATCH) {
        const int32_t count = most - from < BATCH ? most - from : BATCH;
        memset(x, 0, (size_t)(n * count) * sizeof *x);
        exchange(statistics, from, count, true, x);
        status = rm_solve_forward(context, &solver->r, count, x);
        for (int64_t j = 0; j < n; j++)
            if (!statistics->inverted[j])
                memset(x + j * count, 0, (size_t)count * sizeof *x);
        if (!status)
            status = rm_solve_backward(context, &solver->r, count, x);
        exchange(statistics, from, count, false, x);
        if (!status)
            status = rm_progress_advance(context, 0);
    }
    rm_free(context, x);
    return status;
}

/* Fills in `ky` and the spreads, while `shift` still holds S Z S K. */
static void measure_part(const rm_context *context, const rm_statistics *statistics, const rm_part *part)
{
    const rm_tall y = statistics->y;
    for (int64_t i = 0; i < part->rows; i++) {
        const int64_t j = part->first + i;
        const double *k = part->k + i * part->vectors;
        for (int64_t e = 0; e < part->vectors; e++)
            part->z_spread[e] += fabs(k[e] * part->shift[i * part->vectors + e]);
        if (y.columns == 0)
            continue;
        const double unit = rm_unit_at(statistics->solver, j);
        for (int64_t e = 0; e < part->vectors; e++)
            part->y_spread[e] += fabs(k[e]) * unit * statistics->y_noise.deviation[j];
        rm_multiply(context, false, false, part->vectors, y.columns, 1, unit, k, 1, y.value + j * y.stride,
                    y.stride, 1, part->ky, y.columns);
    }
    for (int64_t e = 0; e < part->vectors; e++)
        part->z_spread[e] = sqrt(part->z_spread[e]);
}

/* shift -= V K^T shift / 2 */
static int finish_parts(const rm_context *context, const rm_statistics *statistics)
{
    const rm_projection *projection = &statistics->projection;
    double *small =
        rm_allocate(context, (int64_t)projection->most_vectors * projection->most_vectors, sizeof *small);
    int status = small ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (const rm_part *part = projection->part; !status && part < projection->part + projection->parts;
         part++) {
        const int32_t vectors = part->vectors;
        measure_part(context, statistics, part);
        status = rm_tall_reduce(context, (rm_tall){part->rows, vectors, vectors, part->k}, vectors,
                                part->shift, small);
        if (!status)
            status = rm_tall_expand(context, (rm_tall){part->rows, vectors, vectors, part->v}, vectors, -0.5,
                                    small, part->shift);
    }
    rm_free(context, small);
    return status;
}

int rm_projection_build(const rm_context *context, rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    rm_projection *projection = &statistics->projection;
    if (!solver->least_norm.needed)
        return 0;
    const bool own = !solver->least_norm.by_parts || solver->border.revived;
    /* With a datum the solver holds a basis of the same size, and T is not symmetric. */
    if (own && !solver->least_norm.marked) {
        const int status = list_moved(context, solver, projection);
        if (status || !prefers_basis(context, solver, projection->moved_count))
            return status;
        projection->moved_count = 0;
    }
    int status = own ? rm_basis_build(context, solver, true, &projection->basis) : 0;
    if (!status)
        status = lay_out(context, statistics, own ? &projection->basis : &solver->least_norm.basis);
    if (!status)
        status = multiply_by_z(context, statistics);
    return status ? status : finish_parts(context, statistics);
}

void rm_projection_release(const rm_context *context, rm_projection *projection)
{
    rm_free(context, projection->part);
    rm_basis_release(context, &projection->basis);
    rm_free(context, projection->storage);
    rm_free(context, projection->moved);
    *projection = (rm_projection){0};
}

const rm_part *rm_part_of(const rm_projection *projection, int32_t place)
{
    const rm_part *part = projection->part;
    if (projection->parts == 0)
        return NULL;
    for (int32_t left = projection->parts; left > 1; left -= left / 2)
        part += part[left / 2].first <= place ? left / 2 : 0;
    return place >= part->first && place < part->first + part->rows ? part : NULL;
}
