#include "base/numbers.h"
#include "base/parallel.h"
#include "solve/tall.h"

enum { ENTRIES_PER_CHUNK = 1 << 17 };

typedef struct {
    int64_t row;
    double size;
} candidate;

/* One pass over the rows: it applies the last pivot, and looks for the next. */
typedef struct {
    const rm_kernels *kernels;
    rm_tall x;
    const double *worth;
    int32_t column;      /* of the last pivot, or -1 */
    double inverse;      /* of the last pivot */
    double *multipliers; /* its row times that */
    double *open;        /* per column: 1 until it has a pivot, then 0 */
    double *size;        /* per row: its largest entry in the open columns, times its worth */
    candidate *best;     /* per chunk */
} elimination;

static double largest_open(int32_t columns, const double *row, const double *open)
{
    double part[4] = {0}; /* independent chains */
    int32_t j = 0;
    for (; j + 4 <= columns; j += 4)
        for (int k = 0; k < 4; k++)
            part[k] = rm_larger(part[k], fabs(row[j + k]) * open[j + k]);
    for (; j < columns; j++)
        part[0] = rm_larger(part[0], fabs(row[j]) * open[j]);
    return rm_largest(4, part);
}

static int eliminate_chunk(void *data, rm_chunk chunk)
{
    const elimination *e = data;
    const int32_t columns = e->x.columns;
    candidate best = {-1, 0};
    for (int64_t i = chunk.first; i < chunk.end; i++) {
        double *row = e->x.value + i * e->x.stride;
        const bool changed = e->column >= 0 && row[e->column] != 0;
        if (changed) {
            const double entry = row[e->column];
            e->kernels->add_multiple(columns, -entry, e->multipliers, row);
            row[e->column] = entry * e->inverse;
        }
        if (changed || e->column < 0)
            e->size[i] = largest_open(columns, row, e->open) * (e->worth ? e->worth[i] : 1);
        if (e->size[i] > best.size)
            best = (candidate){i, e->size[i]};
    }
    e->best[chunk.number] = best;
    return 0;
}

static void choose(elimination *e, int64_t i)
{
    double *row = e->x.value + i * e->x.stride;
    int32_t column = 0;
    for (int32_t j = 1; j < e->x.columns; j++)
        column = fabs(row[j]) * e->open[j] > fabs(row[column]) * e->open[column] ? j : column;
    e->column = column;
    e->inverse = 1 / row[column];
    e->open[column] = 0;
    for (int32_t j = 0; j < e->x.columns; j++)
        e->multipliers[j] = row[j] / row[column];
    /* The pass leaves a row of zeros alone; the caller puts in the 1. */
    memset(row, 0, (size_t)e->x.columns * sizeof *row);
    e->size[i] = 0;
}

int32_t rm_echelon(const rm_context *context, rm_tall x, const double *worth, double threshold,
                   int32_t *pivot)
{
    elimination e = {context->kernels, x, worth, .column = -1};
    const int64_t chunk_rows = ENTRIES_PER_CHUNK / (x.columns + 1) + 1,
                  chunks = rm_divide_up(x.rows, chunk_rows);
    int32_t rank = -1;
    e.multipliers = rm_allocate(context, 2 * (int64_t)x.columns + x.rows, sizeof *e.multipliers);
    e.best = rm_allocate(context, chunks, sizeof *e.best);
    if (!e.multipliers || !e.best)
        goto done;
    e.open = e.multipliers + x.columns;
    e.size = e.open + x.columns;
    for (int32_t j = 0; j < x.columns; j++) {
        e.open[j] = 1;
        pivot[j] = -1;
    }
    for (rank = 0;; rank++) {
        rm_parallel_for(context, (rm_loop){x.rows, chunk_rows, eliminate_chunk, .data = &e});
        candidate best = {-1, threshold};
        for (int64_t chunk = 0; chunk < chunks; chunk++)
            best = e.best[chunk].size > best.size ? e.best[chunk] : best;
        if (best.row < 0)
            break;
        choose(&e, best.row);
        pivot[e.column] = (int32_t)best.row;
    }
    for (int32_t j = 0; j < x.columns; j++)
        if (pivot[j] >= 0)
            x.value[pivot[j] * x.stride + j] = 1;
done:
    rm_free(context, e.multipliers);
    rm_free(context, e.best);
    return rank;
}
