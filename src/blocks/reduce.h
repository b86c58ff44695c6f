/* The reduction of rows to their junction:
 *
 *         [ A_i  A_j | b ]      ->      [ R_ii  R_ij | c_i ]      stays, for the way back
 *                                       [       R_jj | c_j ]      the block
 *                                       [            | e   ]
 */
#ifndef RM_REDUCE_H
#define RM_REDUCE_H

#include "blocks/block.h"
#include "blocks/stretch.h"
#include "solve/triangular.h"

/* What to reduce. rows->junction is set. */
typedef struct {
    const rm_rows *rows;
    const int32_t *index; /* per column: its place among the block's unknowns, or -1 in the interior */
    int32_t unknowns;
    const int32_t *order; /* as for rm_analyze */
} rm_reducible;

/* What stays. It must not be moved, and the rows must outlive it. */
typedef struct {
    const rm_rows *rows; /* those given, or else the stretched ones, which have further columns */
    rm_stretched stretched;
    rm_factor *factor;
    rm_triangular r;
    int32_t dead; /* interior columns without a pivot */
    double flops;
} rm_reduction;

/* Release both after a failure too. */
int rm_reduce(const rm_context *context, rm_reducible given, rm_reduction *reduction, rm_block *block);
void rm_reduction_release(const rm_context *context, rm_reduction *reduction);

#endif
