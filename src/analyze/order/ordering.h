/* Orders of elimination that keep the fill low. */
#ifndef RM_ORDERING_H
#define RM_ORDERING_H

#include "analyze/tree/elimination_tree.h"

/* Orders the graph as options.ordering says (AUTO, AMD or ND) and builds `tree`, which comes allocated.
 * *ordering receives the method that was used. */
int rm_order(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering);

/* Whether the flops that a tree leaves could repay another ordering. */
bool rm_is_worth_reordering(const rm_graph *graph, const rm_tree *tree);

/* Reorders the vertices of a span by approximate minimum degree. Their neighbours outside it count as
 * eliminated later. Reads `place` of those neighbours, and writes only the span's own part of both arrays. */
int rm_minimum_degree(const rm_context *context, const rm_graph *graph, rm_vertex_span span);

/* Orders the whole graph by nested dissection; `all` comes as the identity. *first_separator receives the
 * number of vertices in the topmost separator, or -1 if the graph was left whole to minimum degree. */
int rm_dissect(const rm_context *context, const rm_graph *graph, rm_vertex_span all,
               int32_t *first_separator);

/* Fills in the arrays of `span` with an order that is settled but for the span itself, the core. Unless
 * that is the whole graph, `core` receives its graph, numbered by the places in the span. */
int rm_find_core(const rm_context *context, const rm_graph *graph, rm_vertex_span *span, rm_graph *core);

#endif
