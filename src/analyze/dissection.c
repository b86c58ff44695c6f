/* Nested dissection. A separator goes last, its two sides are ordered as independent tasks, and minimum
 * degree takes over where cutting no longer pays. */
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "analyze/ordering.h"
#include "analyze/scratch.h"
#include "analyze/separator.h"
#include "base/parallel.h"

enum {
    LEAF_NODES = 100, /* the default of options.dissection_leaf */
    CACHED_NODES =
        16000,        /* a larger part is always cut: minimum degree is serial, and slow out of the cache */
    TASK_NODES = 1000 /* a smaller part is no task of its own */
};

typedef struct {
    const rm_context *context;
    const rm_graph *graph;
    rm_span all;
    bool thorough, tasks;
    int64_t first_separator;
    atomic_int status;
} dissection;

/* Rearranges the span into left, right and separator, each in its old order. */
static void arrange(rm_span span, const uint8_t *side, int32_t *copy, int32_t count[3])
{
    int32_t *order = span.order + span.first;
    memcpy(copy, order, (size_t)span.count * sizeof *copy);
    for (int32_t k = 0; k < span.count; k++)
        count[side[k]]++;
    int32_t next[3] = {0, count[RM_LEFT], count[RM_LEFT] + count[RM_RIGHT]};
    for (int32_t k = 0; k < span.count; k++) {
        span.place[copy[k]] = span.first + next[side[k]];
        order[next[side[k]]++] = copy[k];
    }
}

typedef struct {
    int32_t count[3];
    double stake; /* the separator's weight cubed, per entry of the graph */
} split;

static int split_span(dissection *d, rm_span span, split *result)
{
    const bool whole = span.count == d->graph->nodes;
    rm_scratch scratch = {.context = d->context};
    rm_graph part = {0};
    const rm_graph *graph = whole ? d->graph : &part;
    rm_cut cut = {.side = rm_scratch_take(&scratch, span.count, 1)};
    int status = scratch.status;
    if (!status && !whole)
        status = rm_graph_extract(d->context, d->graph, span, &part);
    if (!status && !(status = rm_find_separator(d->context, graph, &cut))) {
        const double weight = (double)cut.weight[RM_SEPARATOR];
        result->stake = weight * weight * weight / (double)(graph->start[graph->nodes] + 1);
    }
    rm_graph_release(d->context, &part);
    int32_t *copy = status ? NULL : rm_scratch_indices(&scratch, span.count);
    if (copy)
        arrange(span, cut.side, copy, result->count);
    if (whole)
        d->first_separator = result->count[RM_SEPARATOR];
    rm_scratch_release(&scratch);
    return status ? status : scratch.status;
}

static bool worth_cutting(const dissection *d, int32_t nodes, double stake)
{
    const int64_t leaf = d->context->options.dissection_leaf;
    if (leaf)
        return nodes > leaf;
    return nodes > LEAF_NODES && (d->thorough || nodes > CACHED_NODES || stake > 100);
}

/* Each side has at most seven eighths of the nodes, so the recursion is shallow. */
static void dissect(dissection *d, rm_span span, double stake)
{
    if (atomic_load(&d->status))
        return;
    split s = {0};
    int status = rm_progress_advance(d->context, 0);
    if (!status && worth_cutting(d, span.count, stake))
        status = split_span(d, span, &s);
    const int32_t left = s.count[RM_LEFT], right = s.count[RM_RIGHT];
    if (!status && left > 0 && right > 0 && (left > right ? left : right) <= span.count - span.count / 8) {
        const rm_span first = {span.order, span.place, span.first, left};
        if (d->tasks && left >= TASK_NODES) {
#pragma omp task firstprivate(d, first, s)
            {
                rm_parallel_disturb(d->context);
                dissect(d, first, s.stake);
            }
        } else {
            dissect(d, first, s.stake);
        }
        dissect(d, (rm_span){span.order, span.place, span.first + left, right}, s.stake);
    } else if (status || (status = rm_minimum_degree(d->context, d->graph, span))) {
        atomic_store(&d->status, status);
    }
}

static void dissect_all(void *data)
{
    dissection *d = data;
    dissect(d, d->all, INFINITY);
}

int rm_dissect(const rm_context *context, const rm_graph *graph, rm_span all, int32_t *first_separator)
{
    dissection d = {.context = context,
                    .graph = graph,
                    .all = all,
                    .thorough = context->options.ordering == RM_ORDERING_ND,
                    .tasks = context->threads > 1 && graph->nodes >= 2 * TASK_NODES};
    rm_parallel_tasks(context, d.tasks ? context->threads : 1, dissect_all, &d);
    *first_separator = (int32_t)d.first_separator;
    return atomic_load(&d.status);
}
