/* Curtis and Reid's scaling: the sizes r of the rows and c of the columns that minimise the sum of
 * (e[i][j] - r[i] - c[j])² over the exponents e of the entries. The best r[i] is the mean of its row's
 * e[i][j] - c[j]. What remains for c is solved roughly, by a few steps of conjugate gradients with the
 * columns' counts as preconditioner. */
#include "base/scratch.h"
#include "factor/scale.h"
#include "problem/pass.h"

typedef struct {
    const rm_rows *rows;
    int32_t chunks;
    double *sum, *count; /* per chunk and column; after a pass, the first chunk's hold the totals */
    float *mean, *residual, *direction;
} descent;

/* Sums the residual at `mean`, and counts the entries that take part. */
static int sum_residuals(void *data, rm_chunk chunk)
{
    const descent *d = data;
    const int64_t offset = chunk.number * d->rows->columns;
    double *sum = d->sum + offset, *count = d->count + offset;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_active_row(d->rows, i, chunk.scratch);
        double size = 0;
        int32_t entries = 0;
        for (int32_t k = 0; k < row.count; k++) {
            size += row.value[k] != 0 ? rm_exponent(row.value[k]) - (double)d->mean[row.column[k]] : 0;
            entries += row.value[k] != 0;
        }
        size /= entries + !entries;
        for (int32_t k = 0; k < row.count && entries > 1; k++) {
            const int32_t j = row.column[k];
            sum[j] += row.value[k] != 0 ? rm_exponent(row.value[k]) - size - d->mean[j] : 0;
            count[j] += row.value[k] != 0;
        }
    }
    return 0;
}

/* Sums the means of `direction` over the rows of each column. */
static int sum_row_means(void *data, rm_chunk chunk)
{
    const descent *d = data;
    double *sum = d->sum + chunk.number * d->rows->columns;
    memset(sum, 0, (size_t)d->rows->columns * sizeof *sum);
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_active_row(d->rows, i, chunk.scratch);
        float size = 0;
        int32_t entries = 0;
        for (int32_t k = 0; k < row.count; k++) {
            if (row.value[k] != 0) {
                size += d->direction[row.column[k]];
                entries++;
            }
        }
        if (entries < 2)
            continue;
        const double mean = size / (float)entries;
        for (int32_t k = 0; k < row.count; k++)
            if (row.value[k] != 0)
                sum[row.column[k]] += mean;
    }
    return 0;
}

static void add_chunks(const descent *d, double *restrict total)
{
    const int64_t n = d->rows->columns;
    for (int64_t chunk = 1; chunk < d->chunks; chunk++)
#pragma omp simd
        for (int64_t j = 0; j < n; j++)
            total[j] += total[chunk * n + j];
}

/* Turns the direction towards the residual. *energy is the last residual's squared norm, then this one's.
 * Returns the largest change that a column asks for. */
static double turn(const descent *d, double *energy)
{
    double now = 0, largest = 0;
    for (int32_t j = 0; j < d->rows->columns; j++) {
        const double wish = d->sum[j] = d->residual[j] / (d->count[j] + 1);
        now += wish * d->residual[j];
        largest = rm_larger(largest, fabs(wish));
    }
    const double kept = *energy > 0 ? now / *energy : 0;
    for (int32_t j = 0; j < d->rows->columns; j++)
        d->direction[j] = (float)(d->sum[j] + kept * d->direction[j]);
    *energy = now;
    return largest;
}

/* Returns by how much the sum of squares has fallen. */
static double advance(const descent *d, double energy)
{
    double curvature = 0;
    for (int32_t j = 0; j < d->rows->columns; j++) {
        d->sum[j] = d->count[j] * d->direction[j] - d->sum[j];
        curvature += d->sum[j] * d->direction[j];
    }
    const double length = curvature > energy * RM_LEAST_CURVATURE ? energy / curvature : 0;
    for (int32_t j = 0; j < d->rows->columns; j++) {
        d->mean[j] += (float)(length * d->direction[j]);
        d->residual[j] -= (float)(length * d->sum[j]);
    }
    return length * energy;
}

static int descend(const rm_context *context, descent *d, double trifle)
{
    int status = rm_pass_run(context, d->rows, d->chunks, sum_residuals, d);
    add_chunks(d, d->sum);
    add_chunks(d, d->count);
    for (int32_t j = 0; j < d->rows->columns; j++)
        d->residual[j] = (float)d->sum[j];
    double energy = 0;
    for (int step = 0; !status && step < RM_MEAN_STEPS && turn(d, &energy) > RM_SETTLED_MEAN; step++) {
        status = rm_pass_run(context, d->rows, d->chunks, sum_row_means, d);
        add_chunks(d, d->sum);
        if (advance(d, energy) < trifle)
            break;
    }
    return status;
}

int rm_geometric_means(const rm_context *context, const rm_rows *rows, const int32_t *start, double trifle,
                       int32_t *size)
{
    const int64_t n = rows->columns;
    rm_scratch scratch = {.context = context};
    descent d = {rows, .chunks = rm_pass_chunks(rows)};
    d.sum = rm_scratch_zeroed(&scratch, d.chunks * n, sizeof *d.sum);
    d.count = rm_scratch_zeroed(&scratch, d.chunks * n, sizeof *d.count);
    d.mean = rm_scratch_take(&scratch, n, sizeof *d.mean);
    d.residual = rm_scratch_take(&scratch, n, sizeof *d.residual);
    d.direction = rm_scratch_zeroed(&scratch, n, sizeof *d.direction);
    int status = scratch.status;
    for (int64_t j = 0; j < n && !status; j++)
        d.mean[j] = (float)start[j];
    if (!status)
        status = descend(context, &d, trifle);
    for (int64_t j = 0; j < n && !status; j++)
        size[j] = (int32_t)lrintf(d.mean[j]);
    rm_scratch_release(&scratch);
    return status;
}
