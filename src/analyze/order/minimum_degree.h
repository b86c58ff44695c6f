/* Greedy elimination of a part of a graph. It settles the order of the part, and its share of the tree. */
#ifndef RM_MINIMUM_DEGREE_H
#define RM_MINIMUM_DEGREE_H

#include "analyze/tree/elimination_tree.h"

/* An order of elimination in the making. Parts that share no edge may be eliminated at the same time. */
typedef struct {
    const rm_context *context;
    const rm_graph *graph;
    int32_t *order, *place; /* place -> vertex, and back */
    rm_pivot *pivot;        /* per vertex, once it is eliminated */
    double share;           /* of the stage's progress, for each vertex */
    const uint8_t *last;    /* per vertex: it is of a block's junction, and waits for all others; or NULL */
} rm_ordering;

static inline bool rm_goes_last(const rm_ordering *o, int32_t v)
{
    return o->last && o->last[v];
}

static inline rm_vertex_span rm_ordering_span(const rm_ordering *o, int32_t first, int32_t count)
{
    return (rm_vertex_span){o->order, o->place, first, count};
}

/* The elements that wait for a parent: sets of later vertices that eliminations have tied together. Each is
 * a run of words: the vertex whose elimination left it, the number of members, and the members. */
typedef struct {
    int32_t *word;
    int64_t used;
} rm_elements;

enum { RM_ELEMENT_OWNER, RM_ELEMENT_LENGTH, RM_ELEMENT_MEMBERS };

static inline const int32_t *rm_next_element(const int32_t *element)
{
    return element + RM_ELEMENT_MEMBERS + element[RM_ELEMENT_LENGTH];
}

/* Moves all of `from` to the end of `to`, or frees it on failure. */
int rm_elements_join(const rm_context *context, rm_elements *to, rm_elements *from);

enum { RM_ANY_DEGREE = INT32_MAX };

/* Eliminates the vertices of a span while any has at most `limit` columns as neighbours. They come first in
 * the span, and span->count becomes their number. Neighbours placed before the span count as eliminated, and
 * `elements` must hold what they left; it is replaced by what is left now, and is the caller's to free.
 * Neighbours placed after the span, its halo, are only read. */
int rm_minimum_degree(const rm_ordering *o, rm_vertex_span *span, int32_t limit, rm_elements *elements);

#endif
