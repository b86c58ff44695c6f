/* Many graphs are mostly fringe: vertices of low degree that any good order eliminates first, such as the
 * points of a bundle adjustment or the bends of a road. The fringe is eliminated in parts, on all threads.
 * What remains, with the edges that this has filled in, is the core: a much smaller graph. */
#ifndef RM_CORE_H
#define RM_CORE_H

#include "analyze/order/minimum_degree.h"

typedef struct {
    rm_graph graph;
    int32_t *vertex; /* per vertex of the core: which it is in the whole graph */
    int parts;
    rm_elements left[RM_MANY_CHUNKS]; /* per part, with members of the core */
} rm_core;

/* The largest degree in the graph's fringe, or 0 if that is too small a share of the graph to be of use. */
int32_t rm_fringe_degree(const rm_graph *graph);

/* Gives the fringe the first places of the order. Leaves `core` fit for release, even on failure. */
int rm_eliminate_fringe(const rm_ordering *o, int32_t degree, rm_core *core);

/* Completes the order with one of the core's graph. */
void rm_adopt_core(const rm_ordering *o, const rm_core *core, const rm_ordering *inner);

void rm_core_release(const rm_context *context, rm_core *core);

#endif
