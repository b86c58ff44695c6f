/* The graph of AᵀA with a vertex for each supervariable. Two are adjacent if some sparse row has both. */
#ifndef RM_GRAPH_H
#define RM_GRAPH_H

#include "analyze/compress/pattern.h"

typedef struct {
    int32_t vertices;
    int64_t *start;    /* vertices + 1 offsets into `adjacent` */
    int32_t *adjacent; /* each edge from both ends, in no order; no loops */
    int32_t *weight;   /* columns per vertex */
    int32_t *strength; /* parallel to `adjacent`: the edges that each stands for; NULL when all are 1 */
} rm_graph;

/* Every function that makes a graph leaves it fit for rm_graph_release, even on failure. */
int rm_graph_allocate(const rm_context *context, int32_t vertices, int64_t entries, rm_graph *graph);
void rm_graph_release(const rm_context *context, rm_graph *graph);

/* Sets of vertices, in compressed rows. */
typedef struct {
    int32_t count, vertices;
    const int64_t *start;
    const int32_t *member;
    const int32_t *vertex;   /* what each member stands for */
    const int32_t *original; /* NULL, or as in rm_pattern: a set counts only if it is its own original */
} rm_cliques;

/* Makes each set a clique of the graph, which may come zeroed, and keeps its weights. */
int rm_graph_add_cliques(const rm_context *context, const rm_cliques *cliques, rm_graph *graph);

/* The same graph whether the rows are in memory or spooled. */
int rm_graph_of_pattern(const rm_context *context, const rm_pattern *pattern, rm_graph *graph);

/* The columns that so many vertices have on average, or INT32_MAX if that is less. */
int32_t rm_columns_of(const rm_graph *graph, double vertices);

/* A run of places in an order of the vertices, where order[place[v]] == v. */
typedef struct {
    int32_t *order, *place;
    int32_t first, count;
} rm_vertex_span;

/* The sum of the degrees in a span. */
int64_t rm_span_entries(const rm_graph *graph, rm_vertex_span span);

/* The subgraph on the vertices of a span, numbered by their places in it. Its edges all have strength 1. */
int rm_graph_extract(const rm_context *context, const rm_graph *graph, rm_vertex_span span, rm_graph *part);

/* Whether most neighbours of a sample of vertices already have numbers close to theirs. */
bool rm_graph_is_local(const rm_graph *graph);
/* Renumbers the vertices breadth first, so that neighbours lie close in memory. Node v becomes place[v]. */
int rm_graph_renumber(const rm_context *context, rm_graph *graph, int32_t *order, int32_t *place);

/* For a walk through order[k .. end - 1]: asks for the lists that it will soon read.
 * Unless inlined, the call is dropped as having no effect. */
__attribute__((always_inline)) static inline void
rm_prefetch_ahead(const rm_graph *graph, const int32_t *order, int32_t k, int32_t end)
{
    if (end - k > 2 * RM_LISTS_AHEAD) {
        __builtin_prefetch(&graph->start[order[k + 2 * RM_LISTS_AHEAD]]);
        __builtin_prefetch(&graph->adjacent[graph->start[order[k + RM_LISTS_AHEAD]]]);
    }
}

static inline int32_t rm_degree(const rm_graph *graph, int32_t v)
{
    return (int32_t)(graph->start[v + 1] - graph->start[v]);
}

#endif
