/* A temporary file with no name, so that nothing is left behind however the process ends. Any number of
 * threads may read it at once. */
#ifndef RM_SPOOL_H
#define RM_SPOOL_H

#include "problem/batch.h"

typedef struct rm_spool rm_spool;

int rm_spool_create(const rm_context *context, const char *folder, rm_spool **spool);
void rm_spool_free(const rm_context *context, rm_spool *spool);
const char *rm_spool_folder(const rm_spool *spool);

int rm_spool_put(const rm_context *context, rm_spool *spool, int64_t offset, const void *data, size_t bytes);
int rm_spool_get(const rm_context *context, rm_spool *spool, int64_t offset, void *data, size_t bytes);

/* Writes a batch where rm_spool_read looks for rows that begin at the given entry. */
int rm_spool_put_rows(const rm_context *context, rm_spool *spool, int64_t first_entry, const rm_batch *batch);

/* About the entries held in memory at a time, on the way to or from a spool. */
enum { RM_PIECE_ENTRIES = 1 << 16 };

/* The end of the piece that begins at row `first`: at least one row, and no more than `entries` rows or
 * entries unless that one row is longer. */
int32_t rm_piece_end(const int64_t *start, int32_t first, int32_t rows, int64_t entries);

#endif
