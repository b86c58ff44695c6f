/* Gauss-Jordan elimination in rounds. A round copies some of the largest rows, and eliminates among them with
 * complete pivoting for as long as a pivot is near the largest entry that the round began with. One product
 * then applies its column operations to all rows, and finds their new sizes. */
#include "base/blas.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "solve/tall.h"

enum { STRATA = 64, CANDIDATES = 2 * STRATA, CHUNK_ROWS = 128, CHUNK_ENTRIES = 1 << 15 };

typedef struct {
    const rm_context *context;
    rm_tall x;
    const double *worth;
    double *open; /* per column: 1 until it has a pivot, then 0 */
    double *size; /* per row: its largest entry in the open columns, times its worth */

    /* The round. The first `pivots` copies have become those rows of its column operations that differ from
     * the identity; the others are candidates. */
    int32_t pivots, copies;
    double *copy, *multipliers;
    int64_t row[CANDIDATES];
    int32_t column[CANDIDATES];
} elimination;

static double size_of(const elimination *e, int64_t i, const double *row)
{
    double part[4] = {0}; /* independent chains */
    int32_t j = 0;
    for (; j + 4 <= e->x.columns; j += 4)
        for (int k = 0; k < 4; k++)
            part[k] = rm_larger(part[k], fabs(row[j + k]) * e->open[j + k]);
    for (; j < e->x.columns; j++)
        part[0] = rm_larger(part[0], fabs(row[j]) * e->open[j]);
    return rm_largest(4, part) * (e->worth ? e->worth[i] : 1);
}

static int eliminate_chunk(void *data, rm_chunk chunk)
{
    const elimination *e = data;
    const int64_t rows = chunk.end - chunk.first, stride = e->x.stride;
    double *x = e->x.value + chunk.first * stride, *taken = chunk.scratch;
    bool changed = e->pivots == 0;
    for (int64_t i = 0; i < rows; i++) {
        for (int32_t k = 0; k < e->pivots; k++) {
            changed |= (taken[i * e->pivots + k] = x[i * stride + e->column[k]]) != 0;
            x[i * stride + e->column[k]] = 0;
        }
    }
    if (changed && e->pivots > 0)
        rm_multiply(e->context, false, false, rows, e->x.columns, e->pivots, 1, taken, e->pivots, e->copy,
                    e->x.columns, 1, x, stride);
    for (int64_t i = 0; changed && i < rows; i++)
        e->size[chunk.first + i] = size_of(e, chunk.first + i, x + i * stride);
    return rm_report_flops(e->context, 2.0 * (double)rows * e->x.columns * e->pivots);
}

static int eliminate_all(elimination *e)
{
    const int64_t rows = CHUNK_ROWS + CHUNK_ENTRIES / (e->x.columns + 1);
    const int64_t scratch = rm_least(rows, e->x.rows) * e->pivots * (int64_t)sizeof(double);
    return rm_parallel_for(e->context, (rm_loop){e->x.rows, rows, eliminate_chunk, e, scratch, 0});
}

/* Takes the largest row of each of some runs, and then of some combs: large rows may be scattered, with
 * neighbours that are nearly parallel, or lie in one run. Takes all rows if they are few. */
static void copy_candidates(elimination *e, double bar)
{
    const int64_t rows = e->x.rows, run = rm_divide_up(rows, STRATA), strata = rm_least(STRATA, rows);
    e->pivots = e->copies = 0;
    for (int comb = 0; comb < 2; comb++) {
        for (int64_t k = 0; k < strata; k++) {
            int64_t best = -1;
            const int64_t end = comb ? rows : rm_least(rows, (k + 1) * run);
            for (int64_t i = comb ? k : k * run; i < end; i += comb ? STRATA : 1)
                best = e->size[i] >= bar && (best < 0 || e->size[i] > e->size[best]) ? i : best;
            if (best < 0)
                continue;
            memcpy(e->copy + (int64_t)e->copies * e->x.columns, e->x.value + best * e->x.stride,
                   (size_t)e->x.columns * sizeof *e->copy);
            e->row[e->copies++] = best;
            e->size[best] = -e->size[best];
        }
    }
    for (int32_t k = 0; k < e->copies; k++)
        e->size[e->row[k]] = -e->size[e->row[k]];
}

/* Makes the largest entry of a candidate the pivot, and the candidate's place a row of the identity. */
static void choose(elimination *e, int32_t candidate)
{
    const int64_t columns = e->x.columns, i = e->row[candidate];
    double *row = e->copy + candidate * columns, *next = e->copy + e->pivots * columns;
    int32_t column = 0;
    for (int32_t j = 1; j < columns; j++)
        column = fabs(row[j]) * e->open[j] > fabs(row[column]) * e->open[column] ? j : column;
    for (int32_t j = 0; j < columns; j++)
        e->multipliers[j] = row[j] / row[column];
    e->multipliers[column] = 1 / row[column];
    e->open[column] = 0;
    memmove(row, next, (size_t)columns * sizeof *row);
    e->row[candidate] = e->row[e->pivots];
    memset(next, 0, (size_t)columns * sizeof *next);
    next[column] = 1;
    e->row[e->pivots] = i;
    e->column[e->pivots++] = column;
    /* A row of zeros stays one; the 1 is put in at the end. */
    memset(e->x.value + i * e->x.stride, 0, (size_t)columns * sizeof *row);
    e->size[i] = 0;
}

static void eliminate_copies(const elimination *e)
{
    const int32_t column = e->column[e->pivots - 1];
    for (int64_t k = 0; k < e->copies; k++) {
        double *row = e->copy + k * e->x.columns;
        const double entry = row[column];
        if (entry == 0)
            continue;
        e->context->kernels->add_multiple(e->x.columns, -entry, e->multipliers, row);
        row[column] = entry * e->multipliers[column];
        if (k >= e->pivots)
            e->size[e->row[k]] = size_of(e, e->row[k], row);
    }
}

static void eliminate_among_candidates(elimination *e, double bar, int32_t *pivot)
{
    while (e->pivots < e->copies) {
        int32_t best = e->pivots;
        for (int32_t k = best + 1; k < e->copies; k++)
            best = e->size[e->row[k]] > e->size[e->row[best]] ? k : best;
        if (!(e->size[e->row[best]] >= bar))
            return;
        choose(e, best);
        pivot[e->column[e->pivots - 1]] = (int32_t)e->row[e->pivots - 1];
        eliminate_copies(e);
    }
}

int32_t rm_echelon(const rm_context *context, rm_tall x, const double *worth, double threshold,
                   int32_t *pivot)
{
    elimination e = {context, x, .worth = worth};
    e.open = rm_allocate(context, (2 + rm_least(CANDIDATES, x.rows)) * x.columns + x.rows, sizeof *e.open);
    if (!e.open)
        return -ROWMERGE_OUT_OF_MEMORY;
    e.multipliers = e.open + x.columns;
    e.size = e.multipliers + x.columns;
    e.copy = e.size + x.rows;
    for (int32_t j = 0; j < x.columns; j++) {
        e.open[j] = 1;
        pivot[j] = -1;
    }
    int32_t rank = 0;
    int status;
    for (double largest; !(status = eliminate_all(&e)) && (largest = rm_largest(x.rows, e.size)) > threshold;
         rank += e.pivots) {
        const double bar = rm_larger(RM_PIVOT_SHARE * largest, nextafter(threshold, INFINITY));
        copy_candidates(&e, bar);
        eliminate_among_candidates(&e, bar, pivot);
    }
    for (int32_t j = 0; j < x.columns; j++)
        if (pivot[j] >= 0)
            x.value[pivot[j] * x.stride + j] = 1;
    rm_free(context, e.open);
    return status ? -status : rank;
}
