#include "analyze/compress/graph.h"

#include <string.h>

int rm_graph_allocate(const rm_context *context, int32_t vertices, int64_t entries, rm_graph *graph)
{
    *graph = (rm_graph){.vertices = vertices};
    if (!(graph->start = rm_allocate(context, (int64_t)vertices + 1, sizeof *graph->start)) ||
        !(graph->adjacent = rm_allocate(context, entries, sizeof *graph->adjacent)) ||
        !(graph->weight = rm_allocate(context, vertices, sizeof *graph->weight)))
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

int64_t rm_span_entries(const rm_graph *graph, rm_vertex_span span)
{
    int64_t entries = 0;
    for (int32_t k = span.first; k < span.first + span.count; k++)
        entries += rm_degree(graph, span.order[k]);
    return entries;
}

int rm_graph_extract(const rm_context *context, const rm_graph *graph, rm_vertex_span span, rm_graph *part)
{
    const int32_t *vertices = span.order + span.first;
    const int status = rm_graph_allocate(context, span.count, rm_span_entries(graph, span), part);
    if (status)
        return status;
    int64_t end = 0;
    for (int32_t k = 0; k < span.count; k++) {
        rm_prefetch_ahead(graph, vertices, k, span.count);
        const int32_t v = vertices[k];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t local = span.place[graph->adjacent[e]] - span.first;
            if ((uint32_t)local < (uint32_t)span.count)
                part->adjacent[end++] = local;
        }
        part->start[k + 1] = end;
        part->weight[k] = graph->weight[v];
    }
    return 0;
}

/* Numbers the vertices, and gives `copy` their lists, in the order in which the search visits them. */
static void search(const rm_graph *graph, int32_t *order, int32_t *place, rm_graph *copy)
{
    memset(place, 0xff, (size_t)graph->vertices * sizeof *place);
    int64_t end = 0;
    for (int32_t head = 0, tail = 0, seed = 0; head < graph->vertices; head++) {
        if (head == tail) {
            while (place[seed] >= 0)
                seed++;
            place[seed] = tail;
            order[tail++] = seed;
        }
        rm_prefetch_ahead(graph, order, head, tail);
        if (tail - head > RM_LISTS_AHEAD) {
            const int32_t soon = order[head + RM_LISTS_AHEAD / 2];
            __builtin_prefetch(&graph->weight[soon]);
            for (int64_t e = graph->start[soon]; e < graph->start[soon + 1]; e++)
                __builtin_prefetch(&place[graph->adjacent[e]]);
        }
        const int32_t v = order[head];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t u = graph->adjacent[e];
            if (place[u] < 0) {
                place[u] = tail;
                order[tail++] = u;
            }
            copy->adjacent[end++] = place[u];
        }
        copy->start[head + 1] = end;
        copy->weight[head] = graph->weight[v];
    }
}

int rm_graph_renumber(const rm_context *context, rm_graph *graph, int32_t *order, int32_t *place)
{
    rm_graph scattered = *graph;
    const int status =
        rm_graph_allocate(context, scattered.vertices, scattered.start[scattered.vertices], graph);
    if (!status)
        search(&scattered, order, place, graph);
    rm_graph_release(context, &scattered);
    return status;
}
