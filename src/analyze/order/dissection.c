/* Nested dissection. A separator goes last, its two sides are ordered as independent tasks, and minimum
 * degree takes over where cutting no longer pays. */
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "analyze/order/ordering.h"
#include "analyze/order/outline.h"
#include "base/parallel.h"

typedef struct {
    const rm_context *context;
    const rm_graph *graph;
    rm_vertex_span all;
    bool thorough, tasks;
    int32_t first_separator;
    rm_outline outline;
    atomic_int status;
} dissection;

/* Rearranges the span into left, right and separator, each in its old order. */
static void arrange(rm_vertex_span span, const uint8_t *side, int32_t *copy, int32_t count[3])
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
    double stake;
    int64_t entries; /* of the part's graph */
} split;

static bool is_outlined(const dissection *d, int32_t vertices)
{
    return vertices >= RM_OUTLINED_VERTICES && vertices >= d->graph->vertices / RM_OUTLINED_PARTS;
}

/* Large parts take their first cut from the outline, and need no graph of their own unless it is retried. */
static int cut_span(const dissection *d, rm_vertex_span span, rm_cut *cut, int64_t entries)
{
    const bool whole = span.count == d->graph->vertices;
    const bool outlined = is_outlined(d, span.count);
    int status = outlined ? rm_outline_cut(d->context, &d->outline, span, cut) : 0;
    rm_graph part = {0};
    const rm_graph *graph = whole ? d->graph : &part;
    if (!status && !whole && (!outlined || rm_is_worth_retrying(rm_cut_stake(cut, entries))))
        status = rm_graph_extract(d->context, d->graph, span, &part);
    if (!status && !outlined)
        status = rm_find_separator(d->context, graph, cut);
    if (!status && rm_is_worth_retrying(rm_cut_stake(cut, entries)))
        status = rm_retry_separator(d->context, graph, d->tasks, cut);
    rm_graph_release(d->context, &part);
    return status;
}

static int split_span(const dissection *d, rm_vertex_span span, split *result)
{
    rm_scratch scratch = {.context = d->context};
    rm_cut cut = {.side = rm_scratch_take(&scratch, span.count, 1)};
    int32_t *copy = rm_scratch_indices(&scratch, span.count);
    result->entries = rm_span_entries(d->graph, span);
    const int status = scratch.status ? scratch.status : cut_span(d, span, &cut, result->entries);
    result->stake = rm_cut_stake(&cut, result->entries);
    if (!status)
        arrange(span, cut.side, copy, result->count);
    rm_scratch_release(&scratch);
    return status;
}

static bool worth_cutting(const dissection *d, int32_t vertices, double stake)
{
    const int64_t leaf = d->context->options.dissection_leaf;
    if (leaf)
        return vertices > leaf;
    return vertices > RM_LEAF_VERTICES &&
           (d->thorough || vertices > RM_CACHED_VERTICES ||
            stake > (is_outlined(d, vertices) ? RM_OUTLINED_STAKE : RM_CUT_STAKE));
}

/* A separator no larger than a vertex's neighbourhood shows a band, which minimum degree orders without fill.
 */
static bool shows_band(const split *s, int32_t vertices)
{
    const int64_t degree = s->entries / vertices, separator = s->count[RM_SEPARATOR];
    return degree >= RM_BAND_DEGREE && separator <= degree && separator >= degree / 4;
}

/* Each side has at most seven eighths of the vertices, so the recursion is shallow. */
static bool is_usable(const dissection *d, const split *s, int32_t vertices)
{
    const int32_t left = s->count[RM_LEFT], right = s->count[RM_RIGHT];
    return left > 0 && right > 0 && (left > right ? left : right) <= vertices - vertices / 8 &&
           (d->thorough || !shows_band(s, vertices));
}

static void dissect(dissection *d, rm_vertex_span span, double stake)
{
    if (atomic_load(&d->status))
        return;
    split s = {0};
    int status = rm_progress_advance(d->context, 0);
    if (!status && worth_cutting(d, span.count, stake))
        status = split_span(d, span, &s);
    const int32_t left = s.count[RM_LEFT], right = s.count[RM_RIGHT];
    if (!status && is_usable(d, &s, span.count)) {
        if (span.count == d->graph->vertices)
            d->first_separator = s.count[RM_SEPARATOR];
        if (d->outline.group)
            rm_outline_exclude(
                &d->outline,
                (rm_vertex_span){span.order, span.place, span.first + left + right, s.count[RM_SEPARATOR]});
        const rm_vertex_span first = {span.order, span.place, span.first, left};
        if (d->tasks && left >= RM_TASK_VERTICES) {
#pragma omp task firstprivate(d, first, s)
            {
                rm_parallel_disturb(d->context);
                dissect(d, first, s.stake);
            }
        } else {
            dissect(d, first, s.stake);
        }
        dissect(d, (rm_vertex_span){span.order, span.place, span.first + left, right}, s.stake);
    } else if (status || (status = rm_minimum_degree(d->context, d->graph, span))) {
        atomic_store(&d->status, status);
    }
}

static void dissect_all(void *data)
{
    dissection *d = data;
    dissect(d, d->all, INFINITY);
}

int rm_dissect(const rm_context *context, const rm_graph *graph, rm_vertex_span all, int32_t *first_separator)
{
    dissection d = {.context = context,
                    .graph = graph,
                    .all = all,
                    .first_separator = -1,
                    .thorough = context->options.ordering == RM_ORDERING_ND,
                    .tasks = context->threads > 1 && graph->vertices >= 2 * RM_TASK_VERTICES};
    const int status = is_outlined(&d, graph->vertices) ? rm_outline_create(context, graph, &d.outline) : 0;
    if (!status)
        rm_parallel_tasks(context, d.tasks ? context->threads : 1, dissect_all, &d);
    rm_outline_release(context, &d.outline);
    *first_separator = d.first_separator;
    return status ? status : atomic_load(&d.status);
}
