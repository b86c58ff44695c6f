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
    const rm_ordering *ordering;
    const rm_graph *graph; /* the ordering's, but with no edges at the hubs */
    int32_t count;         /* of the other vertices */
    bool thorough, tasks;
    int32_t first_separator;
    rm_outline outline;
    struct rm_trace *trace;
    rm_elements *left; /* receives what the whole leaves */
    atomic_int status;
} dissection;

/* A separator that waits for its sides. The task that finishes last eliminates it, so that none waits. */
typedef struct waiting {
    struct waiting *above; /* NULL at the top */
    int side;              /* of that one */
    rm_vertex_span span;
    rm_elements left[2];
    int32_t event[2];
    atomic_int finished;
} waiting;

/* A span to be ordered. */
typedef struct {
    rm_vertex_span span;
    double stake; /* of the cut that made it */
    waiting *above;
    int side;
    int32_t event; /* of that cut */
} part;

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
static int cut_span(const dissection *d, rm_vertex_span span, rm_cut *cut, int64_t entries, rm_strand *strand)
{
    const bool whole = span.count == d->graph->vertices;
    const bool outlined = is_outlined(d, span.count);
    int status = outlined ? rm_outline_cut(d->context, &d->outline, span, cut) : 0;
    rm_graph own = {0};
    const rm_graph *graph = whole ? d->graph : &own;
    if (!status && !whole && (!outlined || rm_is_worth_retrying(rm_cut_stake(cut, entries))))
        status = rm_graph_extract(d->context, d->graph, span, &own);
    if (!status && !outlined)
        status = rm_find_separator(d->context, graph, cut);
    if (!status && rm_is_worth_retrying(rm_cut_stake(cut, entries)))
        status = rm_retry_separator(d->context, graph, d->tasks, strand, cut);
    rm_graph_release(d->context, &own);
    return status;
}

static int split_span(const dissection *d, rm_vertex_span span, rm_strand *strand, split *result)
{
    rm_scratch scratch = {.context = d->context};
    rm_cut cut = {.side = rm_scratch_take(&scratch, span.count, 1)};
    int32_t *copy = rm_scratch_indices(&scratch, span.count);
    result->entries = rm_span_entries(d->graph, span);
    const int status = scratch.status ? scratch.status : cut_span(d, span, &cut, result->entries, strand);
    result->stake = rm_cut_stake(&cut, result->entries);
    if (!status)
        arrange(span, cut.side, copy, result->count);
    rm_scratch_release(&scratch);
    rm_strand_mark(strand, "cut", span.count);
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

static void note_failure(dissection *d, int status)
{
    if (status)
        atomic_store(&d->status, status);
}

static void eliminate(dissection *d, rm_vertex_span span, rm_elements *left)
{
    if (!atomic_load(&d->status))
        note_failure(d, rm_minimum_degree(d->ordering, &span, RM_ANY_DEGREE, left));
}

/* Eliminates a part that is not cut, and then every separator whose other side is already done. */
static void finish(dissection *d, part p, rm_strand *strand)
{
    rm_elements left = {0};
    eliminate(d, p.span, &left);
    rm_strand_mark(strand, "leaf", p.span.count);
    while (p.above) {
        waiting *w = p.above;
        w->left[p.side] = left;
        w->event[p.side] = strand->after[0];
        if (atomic_fetch_add(&w->finished, 1) == 0)
            return;
        rm_strand_resume(strand, w->event, 2);
        note_failure(d, rm_elements_join(d->context, &w->left[RM_LEFT], &w->left[RM_RIGHT]));
        left = w->left[RM_LEFT];
        p = (part){w->span, .above = w->above, .side = w->side};
        rm_free(d->context, w);
        eliminate(d, p.span, &left);
        rm_strand_mark(strand, "separator", p.span.count);
    }
    *d->left = left;
}

/* Cuts a part, or returns NULL if it is to stay whole. */
static waiting *cut_part(dissection *d, part p, rm_strand *strand, split *s)
{
    if (atomic_load(&d->status) || !worth_cutting(d, p.span.count, p.stake))
        return NULL;
    int status = rm_progress_advance(d->context, 0);
    if (!status)
        status = split_span(d, p.span, strand, s);
    note_failure(d, status);
    if (status || !is_usable(d, s, p.span.count))
        return NULL;
    waiting *w = rm_allocate_zeroed(d->context, 1, sizeof *w);
    if (!w) {
        note_failure(d, ROWMERGE_OUT_OF_MEMORY);
        return NULL;
    }
    const int32_t count = s->count[RM_SEPARATOR];
    w->above = p.above;
    w->side = p.side;
    w->span = rm_ordering_span(d->ordering, p.span.first + p.span.count - count, count);
    if (!p.above)
        d->first_separator = count;
    if (d->outline.group)
        rm_outline_exclude(&d->outline, w->span);
    return w;
}

static void dissect(dissection *d, part p)
{
    rm_strand strand = {.trace = d->trace};
    rm_strand_resume(&strand, &p.event, 1);
    split s = {0};
    waiting *w = cut_part(d, p, &strand, &s);
    if (!w) {
        finish(d, p, &strand);
        return;
    }
    for (int32_t side = RM_LEFT, first = p.span.first; side <= RM_RIGHT; first += s.count[side++]) {
        const part half = {rm_ordering_span(d->ordering, first, s.count[side]), s.stake, w, side,
                           strand.after[0]};
        if (d->tasks && side == RM_LEFT && half.span.count >= RM_TASK_VERTICES) {
#pragma omp task firstprivate(d, half)
            {
                rm_parallel_disturb(d->context);
                dissect(d, half);
            }
        } else {
            dissect(d, half);
        }
    }
}

static void dissect_all(void *data)
{
    dissection *d = data;
    dissect(d, (part){rm_ordering_span(d->ordering, 0, d->count), INFINITY, .event = RM_NO_EVENT});
}

static int drop_hubs(const rm_ordering *o, int32_t count, rm_graph *bare)
{
    const rm_graph *graph = o->graph;
    const int status = rm_graph_allocate(o->context, graph->vertices,
                                         rm_span_entries(graph, rm_ordering_span(o, 0, count)), bare);
    int64_t end = 0;
    for (int32_t v = 0; v < graph->vertices && !status; v++) {
        for (int64_t e = graph->start[v]; o->place[v] < count && e < graph->start[v + 1]; e++) {
            bare->adjacent[end] = graph->adjacent[e];
            end += o->place[graph->adjacent[e]] < count;
        }
        bare->start[v + 1] = end;
        bare->weight[v] = graph->weight[v];
    }
    return status;
}

static void run_tasks(dissection *d)
{
    const rm_context *context = d->context;
    d->trace = rm_trace_fork(context->trace) ? context->trace : NULL;
    rm_parallel_tasks(context, d->tasks ? context->threads : 1, dissect_all, d);
    if (d->trace)
        rm_trace_join(d->trace);
}

int rm_dissect(const rm_ordering *o, int32_t count, rm_elements *left, int32_t *first_separator)
{
    const rm_context *context = o->context;
    rm_graph bare = {0};
    dissection d = {context,
                    o,
                    count < o->graph->vertices ? &bare : o->graph,
                    count,
                    .thorough = context->options.ordering == RM_ORDERING_ND,
                    .tasks = context->threads > 1 && count >= 2 * RM_TASK_VERTICES,
                    .first_separator = -1,
                    .left = left};
    int status = d.graph == &bare ? drop_hubs(o, count, &bare) : 0;
    if (!status && is_outlined(&d, count))
        status = rm_outline_create(context, d.graph, &d.outline);
    if (!status)
        run_tasks(&d);
    rm_outline_release(context, &d.outline);
    rm_graph_release(context, &bare);
    *first_separator = d.first_separator;
    return status ? status : atomic_load(&d.status);
}
