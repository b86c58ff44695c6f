/* The multilevel method: coarsen the graph, cut the coarsest, and refine the cut on the way back. A first,
 * hasty cut shows what is at stake; where that is much, more careful ones are tried. */
#include "analyze/order/separator.h"

#include <string.h>

typedef struct {
    const rm_context *context;
    rm_refiner refiner;
    uint8_t *spare; /* sides */
} cutter;

/* Grows the left side breadth first from `seed` until it is as heavy as what has not been reached; its
 * frontier is the separator. Returns the last vertex that the search would reach, a far one. */
static int32_t grow_cut(const rm_graph *graph, int32_t seed, uint8_t *side, int32_t *queue)
{
    int64_t balance = 0;
    for (int32_t v = 0; v < graph->vertices; v++)
        balance -= graph->weight[v];
    memset(side, RM_RIGHT, (size_t)graph->vertices);
    int32_t left = -1, reached = 0;
    for (int32_t head = 0, tail = 0; head < graph->vertices; head++) {
        if (left < 0 && balance >= 0) {
            left = head;
            reached = tail;
        }
        for (; head == tail; seed = seed + 1 == graph->vertices ? 0 : seed + 1) {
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
    for (int32_t k = left; left >= 0 && k < graph->vertices; k++)
        side[queue[k]] = k < reached ? RM_SEPARATOR : RM_RIGHT;
    return queue[graph->vertices - 1];
}

static void refine(cutter *c, const rm_graph *graph, rm_cut *cut)
{
    rm_survey_cut(graph, NULL, graph->vertices, cut, &c->refiner);
    rm_refine_cut(graph, cut, &c->refiner);
}

static void keep_better(const rm_graph *graph, const rm_cut *trial, rm_cut *best)
{
    if (rm_cut_score(trial->weight) < rm_cut_score(best->weight)) {
        memcpy(best->side, trial->side, (size_t)graph->vertices);
        memcpy(best->weight, trial->weight, sizeof best->weight);
    }
}

/* Grows cuts from a random vertex and from one far from it, in turn, and keeps the best. */
static void cut_by_growing(cutter *c, const rm_graph *graph, uint64_t seed, int growths, rm_cut *cut)
{
    rm_cut trial = {.side = c->spare};
    for (int32_t k = 0, from = 0; k < growths; k++) {
        rm_cut *target = k == 0 ? cut : &trial;
        if (k % 2 == 0)
            from = (int32_t)(rm_scramble(seed + (uint64_t)k) % (uint64_t)graph->vertices);
        from = grow_cut(graph, from, target->side, c->refiner.log);
        refine(c, graph, target);
        keep_better(graph, target, cut);
    }
}

static int cut_by_levels(cutter *c, const rm_graph *graph, int level, bool hasty, uint64_t seed, rm_cut *cut)
{
    if (graph->vertices <= RM_COARSEST_VERTICES || level == RM_MOST_COARSENINGS) {
        cut_by_growing(c, graph, seed, RM_FIRST_CUTS, cut);
        return 0;
    }
    int32_t *group = rm_allocate(c->context, graph->vertices, sizeof *group);
    if (!group)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_graph coarse;
    const int group_size = hasty && graph->vertices >= RM_HASTY_VERTICES ? RM_HASTY_GROUP : 2;
    int status = rm_coarsen(c->context, graph, group_size, seed, group, &coarse);
    if (!status) {
        const bool stalled = coarse.vertices > graph->vertices - graph->vertices / 8;
        status = cut_by_levels(c, &coarse, stalled ? RM_MOST_COARSENINGS : level + 1, hasty,
                               rm_scramble(seed), cut);
    }
    if (!status && !(status = rm_progress_advance(c->context, 0))) {
        memcpy(c->spare, cut->side, (size_t)coarse.vertices);
        for (int32_t v = 0; v < graph->vertices; v++)
            cut->side[v] = c->spare[group[v]];
        refine(c, graph, cut);
    }
    rm_graph_release(c->context, &coarse);
    rm_free(c->context, group);
    return status;
}

static cutter create_cutter(rm_scratch *scratch, int32_t vertices)
{
    int32_t *slot = rm_scratch_indices(scratch, vertices);
    const rm_refiner refiner = rm_refiner_create(scratch, vertices, slot);
    return (cutter){scratch->context, refiner, rm_scratch_take(scratch, vertices, 1)};
}

int rm_find_separator(const rm_context *context, const rm_graph *graph, rm_cut *cut)
{
    rm_scratch scratch = {.context = context};
    cutter c = create_cutter(&scratch, graph->vertices);
    const int status = scratch.status ? scratch.status : cut_by_levels(&c, graph, 0, true, 0, cut);
    rm_scratch_release(&scratch);
    return status;
}

bool rm_is_worth_retrying(double stake)
{
    return stake > RM_GROWTH_STAKE;
}

/* Cuts by growing if `attempt` is 0, and by the careful multilevel method otherwise. */
static int try_cut(const rm_context *context, const rm_graph *graph, int attempt, rm_cut *trial)
{
    rm_scratch scratch = {.context = context};
    cutter c = create_cutter(&scratch, graph->vertices);
    int status = scratch.status;
    if (!status && attempt == 0)
        cut_by_growing(&c, graph, 0, 2, trial);
    else if (!status)
        status = cut_by_levels(&c, graph, 0, false, (uint64_t)attempt, trial);
    rm_scratch_release(&scratch);
    return status;
}

int rm_retry_separator(const rm_context *context, const rm_graph *graph, bool tasks, rm_strand *strand,
                       rm_cut *cut)
{
    uint8_t *sides = rm_allocate(context, RM_MOST_ATTEMPTS * (int64_t)graph->vertices, 1);
    rm_cut trial[RM_MOST_ATTEMPTS] = {{.side = sides}};
    /* On lattices, the fronts of a breadth-first search run diagonally and beat all that coarsening finds. */
    int status = sides ? try_cut(context, graph, 0, trial) : ROWMERGE_OUT_OF_MEMORY;
    int attempts = 0, outcome[RM_MOST_ATTEMPTS];
    if (!status) {
        const bool clear = rm_cut_score(trial->weight) < RM_CLEAR_WIN * rm_cut_score(cut->weight);
        keep_better(graph, trial, cut);
        const double paid = rm_cut_stake(cut, graph->start[graph->vertices]) / RM_ATTEMPT_STAKE;
        attempts = clear ? 0 : paid < RM_MOST_ATTEMPTS ? (int)paid : RM_MOST_ATTEMPTS;
    }
    rm_strand_mark(strand, "cut", graph->vertices);
    int32_t event[RM_MOST_ATTEMPTS];
#pragma omp taskgroup
    for (int k = 0; k < attempts; k++) {
        trial[k].side = sides + (int64_t)k * graph->vertices;
#pragma omp task shared(trial, outcome, event) if (tasks)
        {
            rm_strand own = {.trace = strand->trace};
            rm_strand_resume(&own, strand->after, 1);
            outcome[k] = try_cut(context, graph, k + 1, &trial[k]);
            event[k] = rm_strand_mark(&own, "attempt", graph->vertices);
        }
    }
    if (attempts > 0)
        rm_strand_resume(strand, event, attempts);
    for (int k = 0; k < attempts && !status; k++)
        if (!(status = outcome[k]))
            keep_better(graph, &trial[k], cut);
    rm_free(context, sides);
    return status;
}
