/* The multilevel method: coarsen the graph, cut the coarsest, and refine the cut on the way back. A first,
 * hasty cut shows what is at stake; where that is much, more careful ones are tried. */
#include "analyze/separator.h"

#include <string.h>

#include "analyze/scratch.h"

enum {
    COARSEST_NODES = 100,
    MOST_LEVELS = 40,
    HASTY_GROUP = 8,    /* nodes joined at once by a hasty coarsening... */
    HASTY_NODES = 2000, /* ...of a graph that still has this many */
    GROWTHS = 4,        /* cuts tried on the coarsest graph */
    MOST_ATTEMPTS = 4
};

typedef struct {
    const rm_context *context;
    rm_refiner refiner;
    uint8_t *spare; /* sides */
} cutter;

/* Grows the left side breadth first from `seed` until it is as heavy as what has not been reached; its
 * frontier is the separator. Returns the last node that the search would reach, a far one. */
static int32_t grow_cut(const rm_graph *graph, int32_t seed, uint8_t *side, int32_t *queue)
{
    int64_t balance = 0;
    for (int32_t v = 0; v < graph->nodes; v++)
        balance -= graph->weight[v];
    memset(side, RM_RIGHT, (size_t)graph->nodes);
    int32_t left = -1, reached = 0;
    for (int32_t head = 0, tail = 0; head < graph->nodes; head++) {
        if (left < 0 && balance >= 0) {
            left = head;
            reached = tail;
        }
        for (; head == tail; seed = seed + 1 == graph->nodes ? 0 : seed + 1) {
            if (side[seed] == RM_RIGHT) {
                side[queue[tail++] = seed] = RM_LEFT;
                balance += graph->weight[seed];
            }
        }
        const int32_t v = queue[head];
        balance += graph->weight[v];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t u = graph->adjacent[e];
            if (side[u] == RM_RIGHT) {
                side[queue[tail++] = u] = RM_LEFT;
                balance += graph->weight[u];
            }
        }
    }
    for (int32_t k = left; left >= 0 && k < graph->nodes; k++)
        side[queue[k]] = k < reached ? RM_SEPARATOR : RM_RIGHT;
    return queue[graph->nodes - 1];
}

static void keep_better(const rm_graph *graph, const rm_cut *trial, rm_cut *best)
{
    if (rm_cut_score(trial->weight) < rm_cut_score(best->weight)) {
        memcpy(best->side, trial->side, (size_t)graph->nodes);
        memcpy(best->weight, trial->weight, sizeof best->weight);
    }
}

/* Grows cuts from a random node and from one far from it, in turn, and keeps the best. */
static void cut_by_growing(cutter *c, const rm_graph *graph, uint64_t seed, int growths, rm_cut *cut)
{
    rm_cut trial = {.side = c->spare};
    for (int32_t k = 0, from = 0; k < growths; k++) {
        rm_cut *target = k == 0 ? cut : &trial;
        if (k % 2 == 0)
            from = (int32_t)(rm_scramble(seed + (uint64_t)k) % (uint64_t)graph->nodes);
        from = grow_cut(graph, from, target->side, c->refiner.log);
        rm_refine_cut(graph, target, &c->refiner);
        keep_better(graph, target, cut);
    }
}

static int cut_by_levels(cutter *c, const rm_graph *graph, int level, bool hasty, uint64_t seed, rm_cut *cut)
{
    int64_t weight = 0;
    for (int32_t v = 0; v < graph->nodes; v++)
        weight += graph->weight[v];
    if (graph->nodes <= COARSEST_NODES || level == MOST_LEVELS) {
        cut_by_growing(c, graph, seed, GROWTHS, cut);
        return 0;
    }
    int32_t *group = rm_allocate(c->context, graph->nodes, sizeof *group);
    if (!group)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_graph coarse;
    const int group_size = hasty && graph->nodes >= HASTY_NODES ? HASTY_GROUP : 2;
    int status = rm_coarsen(c->context, graph, group_size, 3 * weight / COARSEST_NODES, seed, group, &coarse);
    if (!status) {
        const bool stalled = coarse.nodes > graph->nodes - graph->nodes / 8;
        status = cut_by_levels(c, &coarse, stalled ? MOST_LEVELS : level + 1, hasty, rm_scramble(seed), cut);
    }
    if (!status) {
        memcpy(c->spare, cut->side, (size_t)coarse.nodes);
        for (int32_t v = 0; v < graph->nodes; v++)
            cut->side[v] = c->spare[group[v]];
        rm_refine_cut(graph, cut, &c->refiner);
    }
    rm_graph_release(c->context, &coarse);
    rm_free(c->context, group);
    return status;
}

/* A separator's fronts take some multiple of its weight cubed in flops; an attempt takes a pass over the
 * edges and may save a few percent. */
static int attempts_worth_making(const rm_graph *graph, const rm_cut *cut)
{
    const double weight = (double)cut->weight[RM_SEPARATOR];
    const double attempts = weight * weight * weight / (1000 * (double)(graph->start[graph->nodes] + 1));
    return attempts < MOST_ATTEMPTS ? (int)attempts : MOST_ATTEMPTS;
}

int rm_find_separator(const rm_context *context, const rm_graph *graph, rm_cut *cut)
{
    const int64_t n = graph->nodes;
    rm_scratch scratch = {.context = context};
    cutter c = {.context = context,
                .refiner = {.member = rm_scratch_indices(&scratch, n),
                            .log = rm_scratch_indices(&scratch, 2 * n),
                            .slot = rm_scratch_indices(&scratch, n),
                            .heap = rm_scratch_take(&scratch, n, sizeof *c.refiner.heap)},
                .spare = rm_scratch_take(&scratch, n, 1)};
    rm_cut trial = {.side = rm_scratch_take(&scratch, n, 1)};
    int status = scratch.status ? scratch.status : cut_by_levels(&c, graph, 0, true, 0, cut);
    /* On lattices, the fronts of a breadth-first search run diagonally and beat what coarsening finds. */
    if (!status && 1 && (double)cut->weight[2] * cut->weight[2] * cut->weight[2] > 100 * graph->start[n]) {
        cut_by_growing(&c, graph, 0, 2, &trial);
        keep_better(graph, &trial, cut);
    }
    for (int k = 1; !status && k <= attempts_worth_making(graph, cut); k++)
        if (!(status = cut_by_levels(&c, graph, 0, false, (uint64_t)k + 10 * 0, &trial)))
            keep_better(graph, &trial, cut);
    rm_scratch_release(&scratch);
    return status;
}
