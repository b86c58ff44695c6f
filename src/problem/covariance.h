/* The covariance of b, as blocks of equations. A failed call leaves it as it was. */
#ifndef RM_COVARIANCE_H
#define RM_COVARIANCE_H

#include "problem/batch.h"

/* A block is stored and factored dense, so its size is bounded. */
enum { RM_LARGEST_BLOCK = 8192 };

/* The equations of a block, ascending. Their numbers skip the constraints. */
typedef struct {
    int32_t first, size;
    const int32_t *number; /* NULL if they are consecutive */
} rm_members;

static inline int32_t rm_member(rm_members members, int32_t i)
{
    return members.number ? members.number[i] : members.first + i;
}

typedef struct {
    int32_t first, size;
    int32_t listed; /* where its equations begin in `number`, or -1 if they are consecutive */
    int64_t offset; /* of its lower triangle, packed by rows */
} rm_covariance_block;

/* Starts zeroed, with no blocks. */
typedef struct {
    int32_t count;
    rm_covariance_block *block; /* in the order given */
    double *value;
    int64_t values;
    int32_t *block_of; /* per equation below `covered`: its block, or -1 */
    int32_t covered;
    int32_t *number;
    int32_t numbers;
    int64_t block_capacity, value_capacity, covered_capacity, number_capacity;
} rm_covariance;

/* The place of entry (i, j), j <= i, in a lower triangle packed by rows. */
static inline int64_t rm_lower_offset(int64_t i, int64_t j)
{
    return i * (i + 1) / 2 + j;
}

/* The block that holds an equation, or NULL. */
static inline const rm_covariance_block *rm_covariance_block_of(const rm_covariance *covariance,
                                                                int32_t equation)
{
    const bool held = equation < covariance->covered && covariance->block_of[equation] >= 0;
    return held ? &covariance->block[covariance->block_of[equation]] : NULL;
}

static inline rm_members rm_members_of(const rm_covariance *covariance, const rm_covariance_block *block)
{
    return (rm_members){block->first, block->size,
                        block->listed < 0 ? NULL : covariance->number + block->listed};
}

/* Writes "rows 4 to 6" or "rows 1, 5, 9" for a message, and returns `text`. */
enum { RM_MEMBERS_TEXT = 128 };
const char *rm_members_text(const rm_context *context, rm_members members, char text[RM_MEMBERS_TEXT]);

void rm_covariance_release(const rm_context *context, rm_covariance *covariance);

/* Adds a block, or replaces one of the same equations, from its packed lower triangle. */
int rm_covariance_set_block(const rm_context *context, rm_covariance *covariance, rm_members members,
                            const double *lower);
/* Makes a new covariance of `equations` equations from the caller's triplets. Its blocks are the sets of
 * equations that nonzero entries connect. */
int rm_covariance_from_entries(const rm_context *context, int32_t equations, const rm_arrays *entries,
                               rm_covariance *covariance);
/* Whether both join the same equations, so that the whitened rows have the same pattern. */
bool rm_covariance_same_blocks(const rm_covariance *a, const rm_covariance *b);

/* Factors a block's packed triangle in place as L D L', with D on the diagonal and L's ones implied. Fails,
 * naming the equations, unless it is positive definite. */
int rm_covariance_factor(const rm_context *context, rm_members members, double *lower);

#endif
