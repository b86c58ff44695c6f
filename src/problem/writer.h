/* Fills an addition one row at a time, gathering the rows into batches. */
#ifndef RM_WRITER_H
#define RM_WRITER_H

#include "problem/store.h"

/* Starts zeroed but for the addition. */
typedef struct {
    rm_addition *addition;
    rm_batch batch;
    int64_t capacity;
} rm_row_writer;

int rm_row_writer_put(const rm_context *context, rm_row_writer *writer, rm_row row);
/* Passes on the last rows if `status` is 0, frees the writer's memory and returns the status. */
int rm_row_writer_finish(const rm_context *context, rm_row_writer *writer, int status);

#endif
