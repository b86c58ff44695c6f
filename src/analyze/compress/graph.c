#include "analyze/compress/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/scratch.h"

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

int32_t rm_columns_of(const rm_graph *graph, double vertices)
{
    int64_t columns = 0;
    for (int32_t v = 0; v < graph->vertices; v++)
        columns += graph->weight[v];
    const double mean = graph->vertices > 0 ? (double)columns / graph->vertices : 0;
    return vertices * mean < INT32_MAX ? (int32_t)(vertices * mean) : INT32_MAX;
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

bool rm_graph_is_local(const rm_graph *graph)
{
    int64_t balance = 0;
    for (int k = 0; k < RM_FRINGE_SAMPLES; k++) {
        const int32_t v = (int32_t)rm_first_slot(rm_scramble((uint64_t)k), graph->vertices);
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            balance += abs(graph->adjacent[e] - v) <= RM_NEAR_VERTICES ? 1 : -1;
    }
    return balance >= 0;
}

/* Numbers the vertices in the order in which a breadth-first search visits them. It does not go on from a
 * vertex of far more than the mean degree, which would lead everywhere at once. */
static int search(const rm_context *context, const rm_graph *graph, int32_t *order, int32_t *place)
{
    const int32_t n = graph->vertices;
    const int64_t most = RM_FRINGE_DEGREE + RM_SEARCHED_DEGREE * graph->start[n] / n;
    memset(place, 0xff, (size_t)n * sizeof *place);
    int status = 0;
    for (int32_t head = 0, tail = 0, seed = 0; tail < n && !status; head++) {
        if (head == tail) {
            while (place[seed] >= 0)
                seed++;
            place[seed] = tail;
            order[tail++] = seed;
        }
        rm_prefetch_ahead(graph, order, head, tail);
        const int32_t v = order[head];
        for (int64_t e = graph->start[v], end = rm_degree(graph, v) > most ? e : graph->start[v + 1]; e < end;
             e++) {
            const int32_t u = graph->adjacent[e];
            if (place[u] < 0) {
                place[u] = tail;
                order[tail++] = u;
            }
        }
        if (head % RM_VECTOR_RUN == 0)
            status = rm_progress_advance(context, 0);
    }
    return status;
}

typedef struct {
    const rm_graph *from;
    rm_graph *to;
    const int32_t *order, *place;
} renumbering;

static int copy_lists(void *data, rm_chunk chunk)
{
    const renumbering *r = data;
    for (int32_t k = (int32_t)chunk.first; k < chunk.end; k++) {
        rm_prefetch_ahead(r->from, r->order, k, (int32_t)chunk.end);
        const int32_t v = r->order[k], *list = r->from->adjacent + r->from->start[v];
        int32_t *out = r->to->adjacent + r->to->start[k];
        for (int32_t e = 0, degree = rm_degree(r->from, v); e < degree; e++)
            out[e] = r->place[list[e]];
        r->to->weight[k] = r->from->weight[v];
    }
    return 0;
}

int rm_graph_renumber(const rm_context *context, rm_graph *graph, int32_t *order, int32_t *place)
{
    rm_graph scattered = *graph;
    const int32_t n = scattered.vertices;
    int status = rm_graph_allocate(context, n, scattered.start[n], graph);
    if (!status && !(status = search(context, &scattered, order, place))) {
        for (int32_t k = 0; k < n; k++)
            graph->start[k + 1] = graph->start[k] + rm_degree(&scattered, order[k]);
        rm_parallel_for(context, (rm_loop){n, RM_ITEM_RUN, copy_lists,
                                           .data = &(renumbering){&scattered, graph, order, place}});
    }
    rm_graph_release(context, &scattered);
    return status;
}
