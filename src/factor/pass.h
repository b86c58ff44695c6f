/* One pass over all rows on the threads, in chunks that depend on the problem's size alone. */
#ifndef RM_PASS_H
#define RM_PASS_H

#include "problem/rows.h"

/* Few enough that a vector of sums per chunk stays small beside the rows. */
enum { RM_MOST_CHUNKS = 8 };
int32_t rm_pass_chunks(const rm_rows *rows);

/* Calls body(data, chunk, first, end, buffer) for the rows first .. end - 1 of each chunk. */
int rm_pass_run(const rm_context *context, const rm_rows *rows,
                void (*body)(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer),
                void *data);

#endif
