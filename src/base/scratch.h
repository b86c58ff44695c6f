/* A handful of arrays that are allocated one by one, checked once and freed together. */
#ifndef RM_SCRATCH_H
#define RM_SCRATCH_H

#include "base/context.h"

enum { RM_SCRATCH_BLOCKS = 16 };

/* Start with {.context = context}. */
typedef struct {
    const rm_context *context;
    int status; /* ROWMERGE_OUT_OF_MEMORY once an allocation has failed; later ones then give NULL too */
    int count;
    void *block[RM_SCRATCH_BLOCKS];
} rm_scratch;

void *rm_scratch_take(rm_scratch *scratch, int64_t count, size_t size);
void *rm_scratch_zeroed(rm_scratch *scratch, int64_t count, size_t size);
int32_t *rm_scratch_indices(rm_scratch *scratch, int64_t count);
/* Indices that are all -1. */
int32_t *rm_scratch_unset(rm_scratch *scratch, int64_t count);
void rm_scratch_release(rm_scratch *scratch);

/* Room for `count` indices in whole cache lines, so that workers share none. */
static inline int64_t rm_padded(int64_t count)
{
    return (count + 15) / 16 * 16;
}

/* Scrambles the bits, for hashing and for seeded choices. */
static inline uint64_t rm_scramble(uint64_t x)
{
    x = (x + 0x9e3779b97f4a7c15U) * 0xd6e8feb86659fd93U;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    return x ^ x >> 32;
}

/* Where the search for a hash starts in a table of at most 2^32 slots. */
static inline int64_t rm_first_slot(uint64_t hash, int64_t slots)
{
    return (int64_t)((hash & UINT32_MAX) * (uint64_t)slots >> 32);
}

/* Sorts `count` indices by key[index], stably. `spare` has room for `count` more. */
void rm_sort_by_key(int32_t *index, int32_t count, const int64_t *key, int32_t *spare);

#endif
