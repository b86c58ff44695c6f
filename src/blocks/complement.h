/* The way back. The complement of a block is everything else in the problem above, reduced to the block's
 * unknowns. The block's own rows and its complement are thus an ordinary problem with the solution and the
 * statistics of the whole. */
#ifndef RM_COMPLEMENT_H
#define RM_COMPLEMENT_H

#include "blocks/block.h"

typedef struct {
    const rm_rows *rows;
    const rm_added *added;
    int32_t columns; /* the caller's, which a banded covariance adds to */
    int32_t nullity;
    double *null_space; /* of the rows: orthonormal, column-major; it is overwritten */
} rm_combination;

/* If the rows leave a null space, the complement holds the inner constraints too, so that all blocks keep to one
 * datum. Release it after a failure too. */
int rm_complement(const rm_context *context, rm_combination above, int32_t number, rm_block *complement);

#endif
