/* An outline is a coarse copy of a large graph. It is made once, and gives every large part of a dissection
 * its cut without a pass over the part's edges. Parts that share no vertex may use it at the same time. */
#ifndef RM_OUTLINE_H
#define RM_OUTLINE_H

#include "analyze/order/separator.h"

typedef struct {
    const rm_graph *graph;
    rm_graph coarse;
    int32_t *group; /* per vertex of the graph: its coarse vertex */
    uint8_t *side;  /* per vertex, for refinement in place */
    int32_t *slot;  /* the same */
} rm_outline;

/* Leaves the outline fit for rm_outline_release, even on failure. */
int rm_outline_create(const rm_context *context, const rm_graph *graph, rm_outline *outline);
void rm_outline_release(const rm_context *context, rm_outline *outline);

/* Cuts a span, all of whose outside neighbours have been excluded. cut->side is per place in the span. */
int rm_outline_cut(const rm_context *context, const rm_outline *outline, rm_vertex_span span, rm_cut *cut);

/* Keeps the vertices of a separator out of all later cuts. */
void rm_outline_exclude(const rm_outline *outline, rm_vertex_span span);

#endif
