/* Rows that enter or leave a finished factor, by George and Heath's rotations along the tree.
 *
 * A row is rotated against the rows of R on the path from its first column to the root, and widens the
 * supernodes that lack its columns. A column in another branch is first lifted to the supernode where the two
 * paths meet:
 *
 *         T            The row has columns in U and V. Column j of V becomes a pivot of T and one more column
 *        / \           of the supernodes between. Its old row of R, the spike, is rotated upwards like a new
 * row. .   .          So the tree stays as it is, and a supernode grows by a few columns, where hanging U's
 *      U     V (j)     branch below V would add a whole separator to each. */
#ifndef RM_FACTOR_UPDATE_H
#define RM_FACTOR_UPDATE_H

#include "factor/factor.h"

/* A status without a message: a fresh factorization would be safer or faster. */
enum { RM_REFACTOR = -1 };

typedef struct {
    int32_t row;
    double root_weight; /* that it had */
} rm_withdrawal;

/* The rows from `first_new` on enter. So do the rows listed in `entering`, while those in `leaving` leave as
 * they are in `before`. Both lists lie below `first_new`. */
typedef struct {
    const rm_rows *rows, *before;
    int32_t first_new;
    int32_t entering_count, leaving_count;
    int32_t *entering;
    rm_withdrawal *leaving;
} rm_changes;

typedef struct {
    double redundancy;   /* the least of any row that left, at the time; 1 if none did */
    double error_growth; /* one over the product of those redundancies: a bound on how much errors grew */
    bool dense_changed;
    double *dropped; /* per column, or NULL if none is dead: the norm of what the rows left in a dead one */
} rm_update_outcome;

/* For a factor without Q. After any status but 0 it can only be freed. The caller frees outcome->dropped. */
int rm_factor_update(const rm_context *context, rm_factor *factor, const rm_changes *changes,
                     rm_update_outcome *outcome);

#endif
