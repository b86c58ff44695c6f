#include "analyze/graph.h"

#include <string.h>

/* How many nodes ahead a walk in scattered order asks for memory. */
enum { LOOK_AHEAD = 8 };

int rm_graph_allocate(const rm_context *context, int32_t nodes, int64_t entries, rm_graph *graph)
{
    *graph = (rm_graph){.nodes = nodes};
    if (!(graph->start = rm_allocate(context, (int64_t)nodes + 1, sizeof *graph->start)) ||
        !(graph->adjacent = rm_allocate(context, entries, sizeof *graph->adjacent)) ||
        !(graph->weight = rm_allocate(context, nodes, sizeof *graph->weight)))
        return ROWMERGE_OUT_OF_MEMORY;
    graph->start[0] = 0;
    return 0;
}

void rm_graph_release(const rm_context *context, rm_graph *graph)
{
    rm_free(context, graph->start);
    rm_free(context, graph->adjacent);
    rm_free(context, graph->weight);
    rm_free(context, graph->strength);
    *graph = (rm_graph){0};
}

static inline void prefetch_ahead(const rm_graph *graph, const int32_t *order, int32_t k, int32_t end)
{
    if (end - k > 2 * LOOK_AHEAD) {
        __builtin_prefetch(&graph->start[order[k + 2 * LOOK_AHEAD]]);
        __builtin_prefetch(&graph->adjacent[graph->start[order[k + LOOK_AHEAD]]]);
    }
}

int rm_graph_extract(const rm_context *context, const rm_graph *graph, rm_span span, rm_graph *part)
{
    const int32_t *nodes = span.order + span.first;
    int64_t entries = 0;
    for (int32_t k = 0; k < span.count; k++)
        entries += rm_degree(graph, nodes[k]);
    const int status = rm_graph_allocate(context, span.count, entries, part);
    if (status)
        return status;
    int64_t end = 0;
    for (int32_t k = 0; k < span.count; k++) {
        prefetch_ahead(graph, nodes, k, span.count);
        const int32_t v = nodes[k];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t local = span.place[graph->adjacent[e]] - span.first;
            part->adjacent[end] = local;
            end += (uint32_t)local < (uint32_t)span.count;
        }
        part->start[k + 1] = end;
        part->weight[k] = graph->weight[v];
    }
    return 0;
}

void rm_graph_breadth_first(const rm_graph *graph, int32_t *order, int32_t *place)
{
    memset(place, 0xff, (size_t)graph->nodes * sizeof *place);
    for (int32_t head = 0, tail = 0, seed = 0; head < graph->nodes; head++) {
        if (head == tail) {
            while (place[seed] >= 0)
                seed++;
            place[seed] = tail;
            order[tail++] = seed;
        }
        prefetch_ahead(graph, order, head, tail);
        const int32_t v = order[head];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t u = graph->adjacent[e];
            if (place[u] < 0) {
                place[u] = tail;
                order[tail++] = u;
            }
        }
    }
}
