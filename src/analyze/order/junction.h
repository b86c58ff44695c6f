/* The order within a block's junction. */
#ifndef RM_ORDER_JUNCTION_H
#define RM_ORDER_JUNCTION_H

#include "analyze/compress/pattern.h"
#include "analyze/tree/elimination_tree.h"

/* Brings each dense stretch of the junction into the order of the block's unknowns, which costs no fill, and
 * builds the tree again. If the problem above eliminates in that order, it finds the block triangular. `last`
 * marks the junction's vertices. */
int rm_align_junction(const rm_context *context, const rm_pattern *pattern, const rm_graph *graph,
                      const uint8_t *last, rm_tree *tree);

#endif
