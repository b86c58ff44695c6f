/* Column sizes for rows of very different sizes.
 *
 * Taking each column's largest entry undoes any choice of units, but is misled by a heavy row. Dividing each
 * row by its largest entry first undoes any sizes of rows, but is misled by units. Geometric means, swept
 * over rows and columns in turn (Curtis and Reid's scaling), undo both, but are misled by tiny entries. So
 * each is tried, and judged by how many entries it leaves negligible beside their rows. */
#include <limits.h>

#include "base/scratch.h"
#include "factor/scale.h"

typedef struct {
    const rm_rows *rows;
    void *buffer;
    double *mean, *sum, *count; /* per column */
    int32_t *seed, *trial;
} workspace;

static rm_row active_row(const workspace *w, int32_t i)
{
    return rm_rows_root_weight(w->rows, i) > 0 ? rm_rows_get(w->rows, i, w->buffer) : (rm_row){0};
}

static int largest_exponent(rm_row row, const int32_t *exponent)
{
    int largest = INT_MIN / 2;
    for (int32_t k = 0; k < row.count; k++) {
        const int e = rm_exponent(row.value[k]) - exponent[row.column[k]];
        largest = row.value[k] != 0 && e > largest ? e : largest;
    }
    return largest;
}

static double harm(const workspace *w, const int32_t *exponent)
{
    double sum = 0;
    for (int32_t i = 0; i < w->rows->count; i++) {
        const rm_row row = active_row(w, i);
        const int largest = largest_exponent(row, exponent);
        for (int32_t k = 0; k < row.count; k++) {
            const int gap = largest - (rm_exponent(row.value[k]) - exponent[row.column[k]]);
            sum += row.value[k] != 0 && gap > RM_HARMLESS_GAP ? gap - RM_HARMLESS_GAP : 0;
        }
    }
    return sum;
}

/* trial = each column's largest entry, once the rows are of size 1 under the column sizes `seed`. */
static void size_columns(const workspace *w)
{
    const int32_t n = w->rows->columns;
    for (int32_t j = 0; j < n; j++)
        w->trial[j] = INT_MIN;
    for (int32_t i = 0; i < w->rows->count; i++) {
        const rm_row row = active_row(w, i);
        const int largest = largest_exponent(row, w->seed);
        for (int32_t k = 0; k < row.count; k++) {
            const int e = rm_exponent(row.value[k]) - largest;
            if (row.value[k] != 0 && e > w->trial[row.column[k]])
                w->trial[row.column[k]] = e;
        }
    }
    for (int32_t j = 0; j < n; j++)
        w->trial[j] = w->trial[j] == INT_MIN ? 0 : w->trial[j];
}

static void sweep_means(const workspace *w)
{
    const int32_t n = w->rows->columns;
    for (int32_t j = 0; j < n; j++) {
        w->sum[j] = w->mean[j];
        w->count[j] = 1;
    }
    for (int32_t i = 0; i < w->rows->count; i++) {
        const rm_row row = active_row(w, i);
        double size = 0, entries = 0;
        for (int32_t k = 0; k < row.count; k++) {
            size += row.value[k] != 0 ? rm_exponent(row.value[k]) - w->mean[row.column[k]] : 0;
            entries += row.value[k] != 0;
        }
        for (int32_t k = 0; k < row.count && entries > 1; k++) {
            w->sum[row.column[k]] += row.value[k] != 0 ? rm_exponent(row.value[k]) - size / entries : 0;
            w->count[row.column[k]] += row.value[k] != 0;
        }
    }
    for (int32_t j = 0; j < n; j++)
        w->mean[j] = w->sum[j] / w->count[j];
}

static void seed_by_means(const workspace *w, const int32_t *start)
{
    const int64_t affordable = RM_SWEEP_BUDGET / (w->rows->start[w->rows->count] + 1);
    for (int32_t j = 0; j < w->rows->columns; j++)
        w->mean[j] = start[j];
    for (int sweep = 0; sweep < RM_LEAST_SWEEPS || (sweep < affordable && sweep < RM_MOST_SWEEPS); sweep++)
        sweep_means(w);
    for (int32_t j = 0; j < w->rows->columns; j++)
        w->seed[j] = (int32_t)lround(w->mean[j]);
}

/* Takes the sizes that follow from the seed if their harm is below `limit`, and returns the harm left. */
static double try_seed(const workspace *w, double limit, double current, int32_t *exponent)
{
    size_columns(w);
    const double found = harm(w, w->trial);
    if (found >= limit)
        return current;
    memcpy(exponent, w->trial, (size_t)w->rows->columns * sizeof *exponent);
    return found;
}

int rm_equilibrate(const rm_context *context, const rm_rows *rows, int32_t *exponent)
{
    rm_scratch scratch = {.context = context};
    const int64_t n = rows->columns;
    workspace w = {.rows = rows};
    int status = ROWMERGE_OUT_OF_MEMORY;
    w.buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    w.mean = rm_scratch_take(&scratch, 3 * n, sizeof *w.mean);
    w.seed = rm_scratch_zeroed(&scratch, 2 * n, sizeof *w.seed);
    if (!scratch.status) {
        w.sum = w.mean + n;
        w.count = w.sum + n;
        w.trial = w.seed + n;
        double left = harm(&w, exponent);
        if (left > 0)
            left = try_seed(&w, left, left, exponent);
        if (left > RM_HARMLESS_GAP) {
            seed_by_means(&w, exponent);
            try_seed(&w, left / 2, left, exponent);
        }
        status = rm_rows_status(context, rows);
    }
    rm_scratch_release(&scratch);
    return status;
}
