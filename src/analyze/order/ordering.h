/* Orders of elimination that keep the fill low. */
#ifndef RM_ORDERING_H
#define RM_ORDERING_H

#include "analyze/order/minimum_degree.h"

/* Orders the graph as *method says (AUTO, AMD or ND) and builds `tree`, which comes allocated. *method then
 * receives the one that was used. `last` and `share` are as in rm_ordering, the second for all vertices. */
int rm_order(const rm_context *context, const rm_graph *graph, const uint8_t *last, double share,
             rm_tree *tree, int *method);

/* Whether so many flops of a Cholesky factorization could repay another ordering. */
bool rm_is_worth_reordering(const rm_graph *graph, double flops);

/* Eliminates the first `count` places by nested dissection; the vertices after them are hubs, which no cut
 * sees. `left` receives the elements that remain. *first_separator receives the number of vertices in the
 * topmost separator, or -1 if all was left to minimum degree. */
int rm_dissect(const rm_ordering *o, int32_t count, rm_elements *left, int32_t *first_separator);

#endif
