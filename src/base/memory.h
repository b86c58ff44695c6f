/* The state behind rm_allocate: the allocator, the counts and the spare pages. Thread safe. */
#ifndef RM_MEMORY_H
#define RM_MEMORY_H

#include "base/context.h"

/* `allocator` is NULL for the system's. Gives NULL when it refuses. */
struct rm_memory *rm_memory_create(const rm_allocator *allocator);
void rm_memory_free(struct rm_memory *memory);

typedef struct {
    int64_t current, peak;
    int64_t stage_peak; /* since rm_memory_begin_stage */
} rm_memory_use;

rm_memory_use rm_memory_usage(const rm_context *context);
void rm_memory_begin_stage(const rm_context *context);

/* Counts more bytes as in use, or fewer, that are no blocks of this context. */
void rm_memory_reserve(const rm_context *context, int64_t change);

/* Large blocks that were freed are kept for reuse. This gives them back; those it keeps stay within the peak.
 */
void rm_memory_trim(const rm_context *context, bool keep_some);

/* Hands `count` blocks from one context to another without copying. False, with nothing changed, unless both
 * use the system's allocator and the receiver's limit allows it. */
bool rm_memory_move(const rm_context *from, const rm_context *to, void *const *blocks, int count);

/* Makes room for `needed` elements in the array at *block, which has room for *capacity. It grows by half at
 * least, so that appending is cheap. Gives the array, or NULL with the old one still valid. */
void *rm_grow(const rm_context *context, void *block, int64_t *capacity, int64_t needed, size_t size);

/* Leaves the message that `needed` bytes exceed the limit, and returns ROWMERGE_MEMORY_LIMIT. */
int rm_fail_memory_limit(const rm_context *context, const char *what, int64_t needed);

#endif
