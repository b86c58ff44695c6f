/* The entries of a matrix in the order a reader finds them. With a spool folder, all but the latest few wait
 * on disk. */
#ifndef RM_TRIPLETS_H
#define RM_TRIPLETS_H

#include "problem/spool.h"

enum { RM_TRIPLETS_PIECE = 1 << 13 };

/* Starts as all zeros but for `context` and `spool`. Indices count from 0. */
typedef struct {
    const rm_context *context;
    const char *spool;       /* NULL keeps everything in memory; needed only while entries are added */
    int64_t count, capacity; /* in memory */
    int32_t *row, *column;
    double *value;
    int64_t spilled; /* on disk, in whole pieces; they come before those in memory */
    int32_t lowered; /* what the indices on disk are too large by */
    rm_spool *disk;
} rm_triplets;

void rm_triplets_release(rm_triplets *entries);

/* Makes room for `extra` entries after the first `count`, which it may move to disk. */
int rm_triplets_reserve(rm_triplets *entries, int64_t extra);
/* Into room that was reserved. */
static inline void rm_triplets_put(rm_triplets *entries, int64_t row, int64_t column, double value)
{
    entries->row[entries->count] = (int32_t)row;
    entries->column[entries->count] = (int32_t)column;
    entries->value[entries->count++] = value;
}

/* The same with the entry's mirror image, if it has one. `mirror` is the factor from one to the other: 1 in a
 * symmetric matrix, -1 in a skew-symmetric one, else 0. */
static inline void rm_triplets_put_mirrored(rm_triplets *entries, int64_t i, int64_t j, double value,
                                            int mirror)
{
    rm_triplets_put(entries, i, j, value);
    if (mirror && i != j)
        rm_triplets_put(entries, j, i, mirror * value);
}

/* A dense format spells out zeros that are no part of the pattern. A negative zero is kept, with its sign. */
static inline bool rm_triplets_is_filler(double value)
{
    return value == 0 && !__builtin_signbit(value);
}

/* Shows all entries in order, at most RM_TRIPLETS_PIECE at a time, and stops at a nonzero status. */
typedef int (*rm_triplets_visitor)(void *data, int64_t count, const int32_t *row, const int32_t *column,
                                   const double *value);
int rm_triplets_visit(const rm_triplets *entries, rm_triplets_visitor visitor, void *data);

/* Takes 1 from every index. No entry may be added afterwards. */
void rm_triplets_lower(rm_triplets *entries);

/* Brings all entries into memory. */
int rm_triplets_load(rm_triplets *entries);

#endif
