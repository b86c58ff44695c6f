/* What a problem knows of the Helmert blocks that were added to it, beyond their rows. Starts zeroed. */
#ifndef RM_ADDED_H
#define RM_ADDED_H

#include "base/context.h"

/* What the whole problem has more than one in which a block's reduced rows stand for the block. */
typedef struct {
    int64_t rank, freedom;
    bool doubtful; /* a pivot inside lay close to the tolerance, or made other rows grow */
} rm_eliminated;

static inline rm_eliminated rm_eliminated_sum(rm_eliminated a, rm_eliminated b)
{
    return (rm_eliminated){a.rank + b.rank, a.freedom + b.freedom, a.doubtful || b.doubtful};
}

typedef struct {
    int32_t first_row, rows;
    rm_eliminated eliminated;
    int32_t unknowns;
    int32_t *unknown; /* of the problem, for each of the block's */
    char *names;      /* the block's, or NULL */
} rm_added_block;

/* Hashes of names, ascending. The lowest bit is set for an unknown that was eliminated, which no other block
 * may have. */
typedef struct {
    int64_t count;
    uint64_t *hash;
} rm_claims;

typedef struct {
    int32_t count;
    rm_added_block *block;
    rm_claims claims;
} rm_added;

/* Of all blocks but `except`, which may be -1. */
static inline rm_eliminated rm_added_eliminated(const rm_added *added, int32_t except)
{
    rm_eliminated sum = {0};
    for (int32_t b = 0; b < added->count; b++)
        sum = b == except ? sum : rm_eliminated_sum(sum, added->block[b].eliminated);
    return sum;
}

static inline void rm_added_release(const rm_context *context, rm_added *added)
{
    for (int32_t b = 0; b < added->count; b++) {
        rm_free(context, added->block[b].unknown);
        rm_free(context, added->block[b].names);
    }
    rm_free(context, added->block);
    rm_free(context, added->claims.hash);
    *added = (rm_added){0};
}

#endif
