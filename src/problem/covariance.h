/* The covariance of b, as blocks of equations. A failed call leaves it as it was. */
#ifndef RM_COVARIANCE_H
#define RM_COVARIANCE_H

#include "problem/batch.h"
#include "problem/profile.h"

/* A full block is stored and factored dense, so its size is bounded. A banded one may have any. */
enum { RM_LARGEST_BLOCK = 8192 };

/* The equations of a block: ascending if it is full, else in the order of its band. Their numbers skip the
 * constraints, and `first` is the least. */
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
    int32_t listed;  /* where its equations begin in `number`, or -1 if they are consecutive */
    int32_t banded;  /* how many equations the banded blocks before it have; -1 if it is full */
    int64_t offset;  /* of its lower triangle */
    int64_t profile; /* where a banded one's offsets begin in `start` */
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
    int32_t banded; /* equations in banded blocks */
    int64_t *start;
    int64_t starts;
    int64_t block_capacity, value_capacity, covered_capacity, number_capacity, start_capacity;
} rm_covariance;

/* One block with its values. */
typedef struct {
    rm_members members;
    rm_profile profile;
    const double *value;
} rm_block_matrix;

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

static inline rm_block_matrix rm_matrix_of(const rm_covariance *covariance, const rm_covariance_block *block)
{
    return (rm_block_matrix){rm_members_of(covariance, block),
                             {block->size, block->banded < 0 ? NULL : covariance->start + block->profile},
                             covariance->value + block->offset};
}

static inline double rm_variance_in(rm_block_matrix matrix, int32_t i)
{
    return matrix.value[rm_profile_at(matrix.profile, i, i)];
}

/* Writes "rows 4 to 6" or "rows 1, 5, 9" for a message, and returns `text`. */
enum { RM_MEMBERS_TEXT = 176 };
const char *rm_members_text(const rm_context *context, rm_members members, char text[RM_MEMBERS_TEXT]);

void rm_covariance_release(const rm_context *context, rm_covariance *covariance);

/* Leaves "the covariance block of ROWS FAULT", and returns ROWMERGE_BAD_INPUT. */
int rm_covariance_fail(const rm_context *context, rm_members members, const char *fault);

/* Adds a block, or replaces a full one of the same equations. */
int rm_covariance_set(const rm_context *context, rm_covariance *covariance, rm_block_matrix matrix);
/* The same for a full lower triangle. */
static inline int rm_covariance_set_block(const rm_context *context, rm_covariance *covariance,
                                          rm_members members, const double *lower)
{
    return rm_covariance_set(context, covariance, (rm_block_matrix){members, {members.size, NULL}, lower});
}

/* `to` must hold nothing. */
int rm_covariance_copy(const rm_context *context, const rm_covariance *from, rm_covariance *to);
/* Makes a new covariance of `equations` equations from the caller's triplets. Its blocks are the sets of
 * equations that nonzero entries connect. */
int rm_covariance_from_entries(const rm_context *context, int32_t equations, const rm_arrays *entries,
                               rm_covariance *covariance);
/* Whether both join the same equations, so that the whitened rows have the same pattern. */
bool rm_covariance_same_blocks(const rm_covariance *a, const rm_covariance *b);

/* Factors a block into `lower` as rm_profile_factor does. Row i belongs to the member turn[i] or, if that is
 * negative, to the member -1 - turn[i] cut loose from the others; NULL stands for 0, 1, ... A band keeps its
 * order. A variance of zero gives the pivot 1.
 *
 * A singular block is factored with its variances raised by a little more than the rounding errors, so that
 * the combinations without error become very heavy rows. That needs no decision on its rank, which rounded
 * entries would not bear. Fails, naming the equations, unless the block is positive semidefinite. */
int rm_covariance_factor(const rm_context *context, rm_block_matrix matrix, const int32_t *turn,
                         double *lower, bool *singular);

#endif
