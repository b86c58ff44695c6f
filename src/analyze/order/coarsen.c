/* One level of the multilevel method: strongly tied neighbours become one vertex. */
#include "analyze/order/separator.h"

/* Vertices are visited in a scrambled order within blocks of this many, which keeps the visits in the cache.
 */
enum { BLOCK = 256 };

typedef struct {
    const rm_graph *graph;
    int64_t heaviest;
    int32_t *group;
    int32_t *head, *weight; /* per group */
    int32_t *next;          /* per vertex: another of its group, or -1 */
    int32_t groups;
} grouping;

static void add_to_group(grouping *g, int32_t v, int32_t group)
{
    g->group[v] = group;
    g->next[v] = g->head[group];
    g->head[group] = v;
    g->weight[group] += g->graph->weight[v];
}

static int32_t open_group(grouping *g, int32_t v)
{
    g->head[g->groups] = -1;
    g->weight[g->groups] = 0;
    add_to_group(g, v, g->groups);
    return g->groups++;
}

/* The neighbour, free or else taken, to which v is most strongly tied for its weight; or -1. */
static int32_t best_neighbour(const grouping *g, int32_t v, bool taken)
{
    const rm_graph *graph = g->graph;
    int32_t best = -1;
    int64_t best_strength = 0, best_weight = 1;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
        const int32_t u = graph->adjacent[e];
        if ((g->group[u] >= 0) != taken)
            continue;
        const int64_t weight = taken ? g->weight[g->group[u]] : graph->weight[u];
        const int64_t strength = graph->strength ? graph->strength[e] : 1;
        if (strength * best_weight > best_strength * weight && weight + graph->weight[v] <= g->heaviest) {
            best = u;
            best_strength = strength;
            best_weight = weight;
        }
    }
    return best;
}

static void pair_up(grouping *g, int32_t v)
{
    int32_t u = best_neighbour(g, v, false);
    if (u >= 0)
        add_to_group(g, u, open_group(g, v));
    else if ((u = best_neighbour(g, v, true)) >= 0)
        add_to_group(g, v, g->group[u]);
    else
        open_group(g, v);
}

static void take_neighbours(grouping *g, int32_t v, int group_size)
{
    const rm_graph *graph = g->graph;
    int32_t group = -1;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1] && group_size > 1; e++) {
        const int32_t u = graph->adjacent[e];
        if (g->group[u] >= 0 ||
            (int64_t)graph->weight[u] + (group < 0 ? graph->weight[v] : g->weight[group]) > g->heaviest)
            continue;
        group = group < 0 ? open_group(g, v) : group;
        add_to_group(g, u, group);
        group_size--;
    }
    if (group < 0)
        pair_up(g, v);
}

static void form_groups(grouping *g, int group_size, uint64_t seed)
{
    const int32_t n = g->graph->vertices;
    for (int32_t v = 0; v < n; v++)
        g->group[v] = -1;
    for (int64_t block = 0; block < n; block += BLOCK) {
        const uint64_t random = rm_scramble(seed + (uint64_t)block);
        for (uint64_t k = 0; k < BLOCK; k++) {
            const int64_t v = block + (int64_t)((k * (random | 1) + (random >> 32)) % BLOCK);
            if (v >= n || g->group[v] >= 0)
                continue;
            if (group_size == 2)
                pair_up(g, (int32_t)v);
            else
                take_neighbours(g, (int32_t)v, group_size);
        }
    }
}

/* Writes the groups at the far ends of a group's edges, with repeats, and returns where they end. */
static int64_t copy_edges(const grouping *g, int32_t c, rm_graph *coarse)
{
    const rm_graph *graph = g->graph;
    int64_t end = coarse->start[c];
    for (int32_t v = g->head[c]; v >= 0; v = g->next[v]) {
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++, end++) {
            coarse->adjacent[end] = g->group[graph->adjacent[e]];
            coarse->strength[end] = graph->strength ? graph->strength[e] : 1;
        }
    }
    return end;
}

/* `total` is zero for every group, before and after. */
static void contract(const grouping *g, uint32_t *total, rm_graph *coarse)
{
    for (int32_t c = 0; c < g->groups; c++) {
        const int64_t first = coarse->start[c], copied = copy_edges(g, c, coarse);
        for (int64_t e = first; e < copied; e++)
            total[coarse->adjacent[e]] += (uint32_t)coarse->strength[e];
        total[c] = 0;
        int64_t end = first;
        for (int64_t e = first; e < copied; e++) {
            const int32_t other = coarse->adjacent[e];
            const uint32_t strength = total[other];
            total[other] = 0;
            coarse->adjacent[end] = other;
            coarse->strength[end] = (int32_t)strength;
            end += strength != 0;
        }
        coarse->start[c + 1] = end;
        coarse->weight[c] = g->weight[c];
    }
}

int rm_coarsen(const rm_context *context, const rm_graph *graph, int group_size, uint64_t seed,
               int32_t *group, rm_graph *coarse)
{
    rm_scratch scratch = {.context = context};
    grouping g = {.graph = graph, .group = group};
    for (int32_t v = 0; v < graph->vertices; v++)
        g.heaviest += graph->weight[v];
    g.heaviest /= RM_LEAST_GROUPS;
    g.head = rm_scratch_indices(&scratch, graph->vertices);
    g.weight = rm_scratch_indices(&scratch, graph->vertices);
    g.next = rm_scratch_indices(&scratch, graph->vertices);
    *coarse = (rm_graph){0};
    if (!scratch.status)
        form_groups(&g, group_size, seed);
    const int64_t entries = graph->start[graph->vertices];
    uint32_t *total = rm_scratch_zeroed(&scratch, g.groups, sizeof *total);
    const bool ready = total && !rm_graph_allocate(context, g.groups, entries, coarse) &&
                       (coarse->strength = rm_allocate(context, entries, sizeof *coarse->strength));
    if (ready)
        contract(&g, total, coarse);
    rm_scratch_release(&scratch);
    return ready ? 0 : ROWMERGE_OUT_OF_MEMORY;
}
