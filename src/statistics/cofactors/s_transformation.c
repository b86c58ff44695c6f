/* Baarda's S-transformation: what T does to Z and Y. With W = S Z S K and M = K^T W, the correction is W - V
 * M / 2. */
#include "base/blas.h"
#include "statistics/inverse/path.h"

/* Copies the vectors from .. from + count - 1 of every part: S K into x, or S x into `correction`. */
static void exchange(const rm_statistics *statistics, int32_t from, int32_t count, bool into_x, double *x)
{
    const rm_projection *projection = &statistics->projection;
    for (const rm_null_part *part = projection->part; part < projection->part + projection->parts; part++) {
        const int32_t end = from + count < part->vectors ? from + count : part->vectors;
        for (int64_t i = 0; i < part->rows && from < end; i++) {
            const double unit = rm_unit_at(statistics->basic, part->first + i);
            double *row = x + (part->first + i) * count;
            for (int32_t e = from; e < end; e++) {
                if (into_x)
                    row[e - from] = unit * part->k[i * part->vectors + e];
                else
                    part->correction[i * part->vectors + e] = unit * row[e - from];
            }
        }
    }
}

/* correction = S Z S K. Z couples no two parts, so one solve serves a vector of each. */
static int multiply_together(const rm_context *context, const rm_statistics *statistics)
{
    const rm_basic *basic = statistics->basic;
    const int32_t most = statistics->projection.most_vectors;
    const int64_t n = basic->factor->columns;
    double *x = rm_allocate(context, n * (most < RM_SIDES_AT_ONCE ? most : RM_SIDES_AT_ONCE), sizeof *x);
    int status = x ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t from = 0; from < most && !status; from += RM_SIDES_AT_ONCE) {
        const int32_t count = most - from < RM_SIDES_AT_ONCE ? most - from : RM_SIDES_AT_ONCE;
        memset(x, 0, (size_t)(n * count) * sizeof *x);
        exchange(statistics, from, count, true, x);
        status = rm_solve_forward(context, &basic->r, count, x);
        for (int64_t j = 0; j < n; j++)
            if (!statistics->inverted[j])
                memset(x + j * count, 0, (size_t)count * sizeof *x);
        if (!status)
            status = rm_solve_backward(context, &basic->r, count, x);
        exchange(statistics, from, count, false, x);
        if (!status)
            status = rm_progress_advance(context, 0);
    }
    rm_free(context, x);
    return status;
}

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
} job;

static rm_path *load_vector(rm_path *path, const rm_null_part *part, int32_t e)
{
    for (int32_t j = part->first; j < part->first + part->rows; j++)
        *rm_path_at(path, j) = rm_unit_at(path->statistics->basic, j) * part->k[rm_part_row(part, j) + e];
    return path;
}

/* Of a product that is summed from Z's entries, as a standard deviation. */
static double size_of_terms(const rm_statistics *statistics, const rm_null_part *part, int32_t e)
{
    double size = 0;
    for (int32_t j = part->first; j < part->first + part->rows; j++)
        size += fabs(part->k[rm_part_row(part, j) + e]) * rm_unit_at(statistics->basic, j) *
                statistics->z_noise.deviation[j];
    return size;
}

/* The same for one of the nested parts, on its own places. */
static int multiply_apart(void *data, rm_chunk chunk)
{
    const rm_context *context = ((const job *)data)->context;
    const rm_statistics *statistics = ((const job *)data)->statistics;
    const rm_null_part *part = &statistics->projection.part[chunk.number];
    for (int32_t e = 0; e < part->vectors; e++) {
        rm_path *path = load_vector(rm_path_open(context, statistics, chunk.scratch), part, e);
        if (rm_path_multiply_within(path, part->first + part->rows)) {
            part->z_spread[e] = pow(size_of_terms(statistics, part, e), 2);
        } else {
            rm_path_forward(path = load_vector(rm_path_open(context, statistics, chunk.scratch), part, e));
            rm_path_backward(path, false);
        }
        for (int32_t j = part->first; j < part->first + part->rows; j++)
            part->correction[rm_part_row(part, j) + e] = rm_unit_at(statistics->basic, j) * path->x[j];
    }
    return 0;
}

/* Fills in `ky` and the spreads, while `correction` still holds S Z S K. */
static void measure_part(const rm_context *context, const rm_statistics *statistics, const rm_null_part *part)
{
    const rm_tall y = statistics->y;
    for (int64_t i = 0; i < part->rows; i++) {
        const int64_t j = part->first + i;
        const double *k = part->k + i * part->vectors;
        for (int64_t e = 0; e < part->vectors; e++)
            part->z_spread[e] += fabs(k[e] * part->correction[i * part->vectors + e]);
        if (y.columns == 0)
            continue;
        const double unit = rm_unit_at(statistics->basic, j);
        for (int64_t e = 0; e < part->vectors; e++)
            part->y_spread[e] += fabs(k[e]) * unit * statistics->y_noise.deviation[j];
        rm_multiply(context, false, false, part->vectors, y.columns, 1, unit, k, 1, y.value + j * y.stride,
                    y.stride, 1, part->ky, y.columns);
    }
    for (int64_t e = 0; e < part->vectors; e++)
        part->z_spread[e] = sqrt(part->z_spread[e]);
}

/* The block of M for a part and one around it, or itself. `correction` holds W. */
static int find_block(const rm_context *context, const rm_null_part *part, const rm_null_part *around,
                      double *m)
{
    return rm_tall_reduce(context, (rm_tall){part->rows, part->vectors, part->vectors, part->k},
                          around->vectors, around->correction + rm_part_row(around, part->first), m);
}

static int subtract_block(const rm_context *context, const rm_null_part *part, const rm_null_part *around,
                          double *m)
{
    const int64_t at = rm_part_row(around, part->first);
    if (around != part)
        rm_multiply(context, false, true, part->rows, part->vectors, around->vectors, -0.5, around->v + at,
                    around->vectors, m, around->vectors, 1, part->correction, part->vectors);
    return rm_tall_expand(context, (rm_tall){part->rows, part->vectors, part->vectors, part->v},
                          around->vectors, -0.5, m, around->correction + at);
}

static int for_blocks(const rm_context *context, const rm_projection *projection,
                      int (*step)(const rm_context *, const rm_null_part *, const rm_null_part *, double *))
{
    int status = 0;
    for (const rm_null_part *part = projection->part; part < projection->part + projection->parts; part++) {
        double *m = part->m;
        for (const rm_null_part *around = part; around && !status; around = around->outer) {
            status = step(context, part, around, m);
            m += (int64_t)part->vectors * around->vectors;
        }
    }
    return status;
}

int rm_s_transformation_find(const rm_context *context, rm_statistics *statistics)
{
    rm_projection *projection = &statistics->projection;
    int status = projection->nested
                     ? rm_parallel_for(context, (rm_loop){projection->parts, 1, multiply_apart,
                                                          &(job){context, statistics},
                                                          rm_path_bytes(statistics), rm_solves_share})
                     : multiply_together(context, statistics);
    if (status)
        return status;
    int64_t entries = 0;
    for (const rm_null_part *part = projection->part; part < projection->part + projection->parts; part++) {
        measure_part(context, statistics, part);
        entries += (int64_t)part->vectors * (part->vectors + part->outer_vectors);
    }
    double *m = projection->m_storage = rm_allocate(context, entries, sizeof *m);
    if (!m)
        return ROWMERGE_OUT_OF_MEMORY;
    for (rm_null_part *part = projection->part; part < projection->part + projection->parts; part++) {
        part->m = m;
        m += (int64_t)part->vectors * (part->vectors + part->outer_vectors);
    }
    status = for_blocks(context, projection, find_block);
    return status ? status : for_blocks(context, projection, subtract_block);
}
