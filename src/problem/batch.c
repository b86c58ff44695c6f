#include "problem/batch.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>

#include "base/parallel.h"

int rm_batch_allocate(const rm_context *context, int32_t rows, int64_t entries, rm_batch *batch)
{
    *batch = (rm_batch){.rows = rows};
    batch->start = rm_allocate(context, (int64_t)rows + 1, sizeof *batch->start);
    batch->column = batch->start ? rm_allocate(context, entries, sizeof *batch->column) : NULL;
    batch->value = batch->column ? rm_allocate(context, entries, sizeof *batch->value) : NULL;
    if (!batch->value) {
        rm_batch_release(context, batch);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    batch->start[0] = 0;
    return 0;
}

void rm_batch_release(const rm_context *context, rm_batch *batch)
{
    rm_free(context, batch->start);
    rm_free(context, batch->column);
    rm_free(context, batch->value);
    *batch = (rm_batch){0};
}

typedef struct {
    int32_t *column;
    double *value;
} line;

static bool precedes(line row, int64_t a, int64_t b)
{
    return row.column[a] != row.column[b] ? row.column[a] < row.column[b] : row.value[a] < row.value[b];
}

static void exchange(line row, int64_t a, int64_t b)
{
    const int32_t column = row.column[a];
    const double value = row.value[a];
    row.column[a] = row.column[b];
    row.value[a] = row.value[b];
    row.column[b] = column;
    row.value[b] = value;
}

static void sift_down(line row, int64_t top, int64_t count)
{
    for (int64_t child = 2 * top + 1; child < count; top = child, child = 2 * top + 1) {
        child += child + 1 < count && precedes(row, child, child + 1);
        if (!precedes(row, top, child))
            return;
        exchange(row, top, child);
    }
}

static void sort(line row, int64_t count)
{
    if (count <= RM_SHORT_LIST) {
        for (int64_t i = 1; i < count; i++)
            for (int64_t k = i; k > 0 && precedes(row, k, k - 1); k--)
                exchange(row, k, k - 1);
        return;
    }
    for (int64_t top = count / 2 - 1; top >= 0; top--)
        sift_down(row, top, count);
    for (int64_t last = count - 1; last > 0; last--) {
        exchange(row, 0, last);
        sift_down(row, 0, last);
    }
}

static bool ascends(const int32_t *column, int64_t count)
{
    for (int64_t k = 1; k < count; k++)
        if (column[k - 1] >= column[k])
            return false;
    return true;
}

typedef struct {
    rm_batch *batch;
    atomic_bool duplicates;
} sorting;

static int sort_chunk(void *data, rm_chunk chunk)
{
    sorting *job = data;
    const rm_batch *batch = job->batch;
    bool duplicates = false;
    for (int64_t i = chunk.first; i < chunk.end; i++) {
        const line row = {batch->column + batch->start[i], batch->value + batch->start[i]};
        const int64_t count = batch->start[i + 1] - batch->start[i];
        if (ascends(row.column, count))
            continue;
        sort(row, count);
        duplicates = duplicates || !ascends(row.column, count);
    }
    if (duplicates)
        job->duplicates = true;
    return 0;
}

static int sum_duplicates(const rm_context *context, const rm_row_span *span, rm_batch *batch)
{
    const int64_t base = context->options.index_base;
    int64_t kept = 0;
    int64_t k = 0;
    for (int32_t i = 0; i < batch->rows; i++) {
        const int64_t end = batch->start[i + 1];
        while (k < end) {
            const int32_t column = batch->column[k];
            double sum = batch->value[k++];
            const int64_t second = k;
            while (k < end && batch->column[k] == column)
                sum += batch->value[k++];
            if (k > second && !isfinite(sum))
                return rm_fail(context, ROWMERGE_BAD_INPUT,
                               "%s %" PRId64 ", column %" PRId64
                               ": the sum of the duplicate entries overflows",
                               span->noun, span->first + i + base, column + base);
            batch->column[kept] = column;
            batch->value[kept++] = sum;
        }
        batch->start[i + 1] = kept;
    }
    return 0;
}

int rm_batch_normalize(const rm_context *context, const rm_row_span *span, rm_batch *batch)
{
    sorting job = {.batch = batch};
    rm_parallel_for(context, (rm_loop){batch->rows, RM_CHUNK_ROWS, sort_chunk, .data = &job});
    return job.duplicates ? sum_duplicates(context, span, batch) : 0;
}
