/* Entries in any order on their way into a store. For a spooled store they are sorted on disk, so that memory
 * holds eight bytes a row and a few pieces of fixed size. */
#ifndef RM_STREAM_H
#define RM_STREAM_H

#include "problem/store.h"

typedef struct rm_stream rm_stream;

int rm_stream_create(const rm_context *context, const rm_store *store, uint8_t flags, int32_t rows,
                     rm_stream **stream);
void rm_stream_free(const rm_context *context, rm_stream *stream);

/* Takes triplets, or entries compressed by columns. After a failure the stream can only be freed. */
int rm_stream_add(const rm_context *context, rm_stream *stream, const rm_arrays *entries);
/* Appends the rows to the store. Afterwards the stream can only be freed. */
int rm_stream_finish(const rm_context *context, rm_stream *stream, rm_store *store, const double *rhs,
                     const double *weight);

/* Appends `count` rows from the caller's arrays in any of the three forms, never holding more than a piece of
 * them in memory for a spooled store. Offsets must have been checked. */
int rm_store_add_entries(const rm_context *context, rm_store *store, int32_t count, const rm_arrays *entries,
                         const rm_attributes *attributes);

#endif
