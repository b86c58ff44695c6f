/* Dense rows in a block. A row a x = b of weight w is cut into k pieces of weight k w, joined by new
 * unknowns:
 *
 *     a_1 x - t_1 = b,    a_2 x + t_1 - t_2 = 0,    ...,    a_k x + t_(k-1) = 0.
 *
 * The links t share the row's misfit out evenly, like springs in series. So x, its cofactors, the residual
 * norm and the degrees of freedom stay as they were, for equations and for constraints alike. */
#ifndef RM_STRETCH_H
#define RM_STRETCH_H

#include "analyze/plan.h"

typedef struct {
    rm_rows rows;      /* a list (list.h); the links are its last columns */
    uint8_t *junction; /* that the rows point to */
    int32_t *order;    /* of elimination: the plan's, with each link where its two pieces meet */
    int32_t links;
} rm_stretched;

/* Cuts the plan's dense rows along its tree, so that a piece causes little fill. Release it after a failure
 * too.
 */
int rm_stretch(const rm_context *context, const rm_rows *rows, const rm_plan *plan, rm_stretched *stretched);
void rm_stretched_release(const rm_context *context, rm_stretched *stretched);

#endif
