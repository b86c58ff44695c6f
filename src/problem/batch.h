/* A batch: consecutive rows on their way into the problem, checked and compressed. */
#ifndef RM_BATCH_H
#define RM_BATCH_H

#include "problem/rows.h"

/* Columns ascend strictly within each row and are in range; values are finite; start[0] is 0. */
typedef struct {
    int32_t rows;
    int64_t *start;
    int32_t *column;
    double *value;
} rm_batch;

/* The rows that a call speaks of. Messages name row i as "NOUN first + i", plus the index base. */
typedef struct {
    const char *noun;
    int64_t first;
    int32_t rows, columns;
} rm_row_span;

/* The caller's entries, counted from options.index_base. With `start`, one of `row` and `column` is NULL: it
 * is the compressed direction. */
typedef struct {
    int64_t count;
    const int64_t *start, *row, *column;
    const double *value;
    const int32_t *row32, *column32; /* may stand in for `row` and `column`; see rm_entry_row */
} rm_arrays;

/* Checks `lines` + 1 offsets and gives the entries they cover. */
int rm_check_offsets(const rm_context *context, const int64_t *start, int64_t lines, int64_t *count);
/* Checks one entry, whose indices count from 0 here. */
int rm_check_entry(const rm_context *context, const rm_row_span *span, int64_t row, int64_t column,
                   double value);

static inline bool rm_entry_is_legal(const rm_row_span *span, int64_t row, int64_t column, double value)
{
    return row >= 0 && row < span->rows && column >= 0 && column < span->columns && value - value == 0;
}

/* The caller's index counted from 0. The least int64_t wraps around, and so stays out of range. */
static inline int64_t rm_from_base(const rm_context *context, int64_t index)
{
    return (int64_t)((uint64_t)index - (uint64_t)context->options.index_base);
}

static inline bool rm_entries_name_rows(const rm_arrays *entries)
{
    return entries->row || entries->row32;
}

/* The row and the column of entry k, from 0. In the compressed direction that is `line`. */
static inline int64_t rm_entry_row(const rm_context *context, const rm_arrays *entries, int64_t k,
                                   int64_t line)
{
    if (entries->row32)
        return rm_from_base(context, entries->row32[k]);
    return entries->row ? rm_from_base(context, entries->row[k]) : line;
}

static inline int64_t rm_entry_column(const rm_context *context, const rm_arrays *entries, int64_t k,
                                      int64_t line)
{
    if (entries->column32)
        return rm_from_base(context, entries->column32[k]);
    return entries->column ? rm_from_base(context, entries->column[k]) : line;
}

/* Offsets must have been checked. After a failure the batch is empty. */
int rm_batch_from_entries(const rm_context *context, const rm_row_span *span, const rm_arrays *entries,
                          rm_batch *batch);

/* A batch with undefined content, and start[0] = 0. */
int rm_batch_allocate(const rm_context *context, int32_t rows, int64_t entries, rm_batch *batch);
/* Sorts each row and sums its duplicates, in an order that does not depend on the one given. */
int rm_batch_normalize(const rm_context *context, const rm_row_span *span, rm_batch *batch);
void rm_batch_release(const rm_context *context, rm_batch *batch);

static inline rm_row rm_batch_row(const rm_batch *batch, int32_t i)
{
    const int64_t start = batch->start[i];
    return (rm_row){(int32_t)(batch->start[i + 1] - start), batch->column + start, batch->value + start};
}

static inline int64_t rm_row_chunks(int64_t rows)
{
    return (rows + RM_CHUNK_ROWS - 1) / RM_CHUNK_ROWS;
}

#endif
