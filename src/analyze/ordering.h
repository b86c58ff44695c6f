/* Orders of elimination that keep the fill low. */
#ifndef RM_ORDERING_H
#define RM_ORDERING_H

#include "analyze/tree.h"

/* Orders the graph as options.ordering says (AUTO, AMD or ND) and builds `tree`, which comes allocated.
 * *ordering receives the method that was used. */
int rm_order(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering);

/* Reorders the nodes of a span by approximate minimum degree. Their neighbours outside it count as
 * eliminated later. Reads `place` of those neighbours, and writes only the span's own part of both arrays. */
int rm_minimum_degree(const rm_context *context, const rm_graph *graph, rm_span span);

#endif
