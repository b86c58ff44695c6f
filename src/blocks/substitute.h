/* The way back without a complement: a reduction that is kept gives the interior for any junction. */
#ifndef RM_SUBSTITUTE_H
#define RM_SUBSTITUTE_H

#include "blocks/reduce.h"

typedef struct rm_kept_reduction {
    rm_rows rows; /* the problem's, whose arrays it borrows, with the junction marked */
    uint8_t *junction;
    int32_t *index; /* as for rm_reducible */
    int32_t unknowns;
    rm_reduction reduction;
} rm_kept_reduction;

/* Takes `index` over, even on failure. Free the result, and release the block, after a failure too. */
int rm_reduce_and_keep(const rm_context *context, const rm_rows *rows, const int32_t *order, int32_t *index,
                       rm_kept_reduction **kept, rm_block *block);
void rm_kept_reduction_free(const rm_context *context, rm_kept_reduction *kept);

/* x is rows.columns by `count`, and `junction` the block's unknowns by `count`, both column-major. Columns
 * beyond the rows' sides have right-hand sides of zero. What the rows leave open gets the least norm. */
int rm_substitute_junction(const rm_context *context, const rm_kept_reduction *kept, int32_t count,
                           const double *junction, double *x);

#endif
