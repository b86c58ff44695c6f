#include "problem/writer.h"

#include <string.h>

#include "problem/spool.h"

int rm_row_writer_finish(const rm_context *context, rm_row_writer *writer, int status)
{
    if (status == 0 && writer->batch.start)
        status = rm_store_fill(context, writer->addition, &writer->batch);
    rm_batch_release(context, &writer->batch);
    return status;
}

/* Batches start small and double, so that a small problem needs little memory. */
static int next_batch(const rm_context *context, rm_row_writer *writer, int32_t entries)
{
    int status = rm_row_writer_finish(context, writer, 0);
    writer->capacity = writer->capacity < RM_PIECE_ENTRIES / 2 ? 2 * writer->capacity + 64 : RM_PIECE_ENTRIES;
    if (entries > writer->capacity)
        writer->capacity = entries;
    if (status == 0)
        status = rm_batch_allocate(context, (int32_t)writer->capacity, writer->capacity, &writer->batch);
    writer->batch.rows = 0;
    return status;
}

int rm_row_writer_put(const rm_context *context, rm_row_writer *writer, rm_row row)
{
    rm_batch *batch = &writer->batch;
    if (!batch->start || batch->rows == writer->capacity ||
        batch->start[batch->rows] + row.count > writer->capacity) {
        const int status = next_batch(context, writer, row.count);
        if (status)
            return status;
    }
    const int64_t offset = batch->start[batch->rows];
    memcpy(batch->column + offset, row.column, (size_t)row.count * sizeof *row.column);
    memcpy(batch->value + offset, row.value, (size_t)row.count * sizeof *row.value);
    batch->start[++batch->rows] = offset + row.count;
    return 0;
}
