/* The caller's CSR, CSC and triplet arrays, checked and turned into a batch. */
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "base/parallel.h"
#include "problem/batch.h"

int rm_check_offsets(const rm_context *context, const int64_t *start, int64_t lines, int64_t *count)
{
    const int64_t base = context->options.index_base;
    if (start[0] != base)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "the first offset in start is %" PRId64 ", not %" PRId64,
                       start[0], base);
    for (int64_t i = 1; i <= lines; i++)
        if (start[i] < start[i - 1])
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "start decreases at element %" PRId64 ", from %" PRId64 " to %" PRId64, i + base,
                           start[i - 1], start[i]);
    *count = start[lines] - base;
    return 0;
}

static int64_t to_base(const rm_context *context, int64_t index)
{
    return (int64_t)((uint64_t)index + (uint64_t)context->options.index_base);
}

int rm_check_entry(const rm_context *context, const rm_row_span *span, int64_t row, int64_t column,
                   double value)
{
    const int64_t base = context->options.index_base;
    if (row < 0 || row >= span->rows)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "an entry of column %" PRId64 " has the row %" PRId64 ", outside %" PRId64
                       " .. %" PRId64,
                       to_base(context, column), to_base(context, row), base, span->rows - 1 + base);
    const int64_t number = span->first + row + base;
    if (column < 0 || column >= span->columns)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "%s %" PRId64 " has the column %" PRId64 ", outside %" PRId64 " .. %" PRId64,
                       span->noun, number, to_base(context, column), base, span->columns - 1 + base);
    if (!isfinite(value))
        return rm_fail(context, ROWMERGE_BAD_INPUT, "%s %" PRId64 ", column %" PRId64 ": the value is %s",
                       span->noun, number, column + base, isnan(value) ? "NaN" : "infinite");
    return 0;
}

typedef struct {
    const rm_context *context;
    const rm_row_span *span;
    const rm_arrays *entries;
    rm_batch *batch;
    int64_t bands;
    atomic_bool illegal;
} conversion;

/* The threads only notice that something is wrong. This names the first fault, the same on every run. */
static int name_first_fault(const conversion *job)
{
    const rm_context *context = job->context;
    const rm_arrays *entries = job->entries;
    int64_t line = 0;
    int status = 0;
    for (int64_t k = 0; status == 0 && k < entries->count; k++) {
        while (entries->start && entries->start[line + 1] - entries->start[0] <= k)
            line++;
        const int64_t row = rm_entry_row(context, entries, k, line);
        const int64_t column = rm_entry_column(context, entries, k, line);
        status = rm_check_entry(context, job->span, row, column, entries->value[k]);
    }
    return status;
}

static int copy_chunk(void *data, rm_chunk chunk)
{
    conversion *job = data;
    const rm_arrays *entries = job->entries;
    const rm_batch *batch = job->batch;
    const int64_t origin = entries->start[0];
    const int64_t first = chunk.first;
    const int64_t last = chunk.end;
    for (int64_t i = first + 1; i <= last; i++)
        batch->start[i] = entries->start[i] - origin;
    const int64_t end = entries->start[last] - origin;
    for (int64_t k = entries->start[first] - origin; k < end; k++) {
        const int64_t column = rm_entry_column(job->context, entries, k, 0);
        if (!rm_entry_is_legal(job->span, 0, column, entries->value[k]))
            job->illegal = true;
        batch->column[k] = (int32_t)column;
        batch->value[k] = entries->value[k];
    }
    return 0;
}

typedef struct {
    int64_t first, end;
} band;

static band band_of(const conversion *job, int64_t number)
{
    return (band){job->span->rows * number / job->bands, job->span->rows * (number + 1) / job->bands};
}

static int count_band(void *data, rm_chunk chunk)
{
    conversion *job = data;
    const band rows = band_of(job, chunk.number);
    int64_t *count = job->batch->start + 1;
    memset(count + rows.first, 0, (size_t)(rows.end - rows.first) * sizeof *count);
    for (int64_t k = 0; k < job->entries->count; k++) {
        const int64_t row = rm_entry_row(job->context, job->entries, k, 0);
        if (row >= rows.first && row < rows.end)
            count[row]++;
    }
    return 0;
}

/* start[i + 1] is row i's cursor, and so ends as the start of row i + 1. */
static int scatter_band(void *data, rm_chunk chunk)
{
    conversion *job = data;
    const rm_arrays *entries = job->entries;
    const rm_batch *batch = job->batch;
    const band rows = band_of(job, chunk.number);
    int64_t line = 0;
    for (int64_t k = 0; k < entries->count; k++) {
        const int64_t row = rm_entry_row(job->context, entries, k, 0);
        if (row < rows.first || row >= rows.end)
            continue;
        while (entries->start && entries->start[line + 1] - entries->start[0] <= k)
            line++;
        const int64_t column = rm_entry_column(job->context, entries, k, line);
        if (!rm_entry_is_legal(job->span, row, column, entries->value[k]))
            job->illegal = true;
        const int64_t place = batch->start[row + 1]++;
        batch->column[place] = (int32_t)column;
        batch->value[place] = entries->value[k];
    }
    return 0;
}

static void gather_by_rows(conversion *job)
{
    const int threads = job->context->threads;
    job->bands = threads < RM_FEW_CHUNKS ? threads : RM_FEW_CHUNKS;
    rm_parallel_for(job->context, (rm_loop){job->bands, 1, count_band, .data = job});
    int64_t *start = job->batch->start;
    int64_t total = 0;
    for (int32_t i = 0; i < job->span->rows; i++) {
        const int64_t count = start[i + 1];
        start[i + 1] = total;
        total += count;
    }
    if (total == job->entries->count)
        rm_parallel_for(job->context, (rm_loop){job->bands, 1, scatter_band, .data = job});
    else
        job->illegal = true;
}

int rm_batch_from_entries(const rm_context *context, const rm_row_span *span, const rm_arrays *entries,
                          rm_batch *batch)
{
    int status = rm_batch_allocate(context, span->rows, entries->count, batch);
    if (status)
        return status;
    conversion job = {.context = context, .span = span, .entries = entries, .batch = batch};
    if (rm_entries_name_rows(entries) || entries->count == 0)
        gather_by_rows(&job);
    else
        rm_parallel_for(context, (rm_loop){span->rows, RM_CHUNK_ROWS, copy_chunk, .data = &job});
    status = job.illegal ? name_first_fault(&job) : rm_batch_normalize(context, span, batch);
    if (status)
        rm_batch_release(context, batch);
    return status;
}
