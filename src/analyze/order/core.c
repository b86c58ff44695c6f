/* Takes out of the graph the vertices whose place in the order is plain. A hub, tied to a good part of all
 * vertices, goes last. A satellite, whose few neighbours all have many more, goes first, as the points of a
 * bundle adjustment do; its neighbours then form a clique. What remains is the core. */
#include <math.h>

#include "analyze/order/ordering.h"
#include "base/scratch.h"

enum { SATELLITE, CORE, HUB };

static bool is_satellite(const rm_graph *graph, int32_t v)
{
    const int32_t degree = rm_degree(graph, v);
    if (degree > RM_SATELLITE_DEGREE)
        return false;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
        if (rm_degree(graph, graph->adjacent[e]) < RM_SATELLITE_RATIO * degree)
            return false;
    return true;
}

static double hub_degree(const rm_graph *graph)
{
    const double root = sqrt(graph->vertices),
                 mean = (double)graph->start[graph->vertices] / (graph->vertices + 1.0);
    return fmin(RM_HUB_RATIO * root, fmax(RM_LEAST_HUB_RATIO * root, RM_HUB_OVER_MEAN * mean));
}

/* Satellites are taken out only if they are most of the graph. The hubs then stay: it may have been the
 * satellites that made them so. */
static void classify(const rm_graph *graph, uint8_t *kind, int32_t count[3])
{
    int32_t satellites = 0;
    for (int32_t v = 0; v < graph->vertices; v++) {
        kind[v] = is_satellite(graph, v) ? SATELLITE : CORE;
        satellites += kind[v] == SATELLITE;
    }
    const double hub = hub_degree(graph);
    for (int32_t v = 0; v < graph->vertices; v++) {
        if (satellites <= graph->vertices / 2)
            kind[v] = rm_degree(graph, v) > hub ? HUB : CORE;
        count[kind[v]]++;
    }
}

/* Counts the neighbours in the core of its k-th vertex, and writes them if `out` is given. */
static int32_t core_neighbours(const rm_graph *graph, rm_vertex_span core, int32_t k, int32_t *mark,
                               int32_t *out)
{
    const int32_t v = core.order[core.first + k], stamp = out ? ~k : k + 1;
    int32_t count = 0;
    mark[k] = stamp;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
        const int32_t u = graph->adjacent[e];
        const bool satellite = core.place[u] < core.first;
        const int64_t end = satellite ? graph->start[u + 1] : e + 1;
        for (int64_t reach = satellite ? graph->start[u] : e; reach < end; reach++) {
            const int32_t local = core.place[graph->adjacent[reach]] - core.first;
            if (local >= core.count || mark[local] == stamp)
                continue;
            mark[local] = stamp;
            if (out)
                out[count] = local;
            count++;
        }
    }
    return count;
}

static int build_core(rm_scratch *scratch, const rm_graph *graph, rm_vertex_span span, rm_graph *core)
{
    int32_t *mark = rm_scratch_zeroed(scratch, span.count, sizeof *mark);
    if (!mark)
        return scratch->status;
    int64_t entries = 0;
    for (int32_t k = 0; k < span.count; k++)
        entries += core_neighbours(graph, span, k, mark, NULL);
    const int status = rm_graph_allocate(scratch->context, span.count, entries, core);
    for (int32_t k = 0; k < span.count && !status; k++) {
        core->start[k + 1] =
            core->start[k] + core_neighbours(graph, span, k, mark, core->adjacent + core->start[k]);
        core->weight[k] = graph->weight[span.order[span.first + k]];
    }
    return status;
}

int rm_find_core(const rm_context *context, const rm_graph *graph, rm_vertex_span *span, rm_graph *core)
{
    rm_scratch scratch = {.context = context};
    uint8_t *kind = rm_scratch_take(&scratch, graph->vertices, 1);
    *core = (rm_graph){0};
    if (!kind)
        return scratch.status;
    int32_t count[3] = {0};
    classify(graph, kind, count);
    int32_t next[3] = {0, count[SATELLITE], count[SATELLITE] + count[CORE]};
    for (int32_t v = 0; v < graph->vertices; v++)
        span->order[span->place[v] = next[kind[v]]++] = v;
    span->first = count[SATELLITE];
    span->count = count[CORE];
    const int status = span->count < graph->vertices ? build_core(&scratch, graph, *span, core) : 0;
    rm_scratch_release(&scratch);
    return status;
}
