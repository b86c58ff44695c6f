/* The door to SuiteSparse's AMD and CAMD. Their inner routines take all workspace from the caller. */
#include <amd.h>
#include <camd.h>
#include <limits.h>

#include "analyze/order/ordering.h"
#include "base/scratch.h"

/* The vertices outside the span that touch it, numbered from span.count on through a hash table. */
typedef struct {
    int32_t count;
    int64_t slots;
    int32_t *vertex, *number;
} halo;

/* The arguments of amd_2 and camd_2. */
enum { START, LENGTH, SIZE, NEXT, LAST, HEAD, ELEMENTS, DEGREE, FLAG, STAGE, BUCKET, ARRAYS };
typedef struct {
    int vertices, used, room;
    int *list;
    int *array[ARRAYS];
} workspace;

static bool is_inside(rm_vertex_span span, int32_t v)
{
    return (uint32_t)(span.place[v] - span.first) < (uint32_t)span.count;
}

static int32_t halo_number(halo *outside, int32_t v)
{
    int64_t slot = rm_first_slot(rm_scramble((uint64_t)v), outside->slots);
    while (outside->vertex[slot] >= 0 && outside->vertex[slot] != v)
        slot = slot + 1 == outside->slots ? 0 : slot + 1;
    if (outside->vertex[slot] < 0) {
        outside->vertex[slot] = v;
        outside->number[slot] = outside->count++;
    }
    return outside->number[slot];
}

static void copy_lists(const rm_graph *graph, rm_vertex_span span, halo *outside, int *list)
{
    for (int32_t k = 0; k < span.count; k++) {
        const int32_t v = span.order[span.first + k];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t u = graph->adjacent[e];
            *list++ = is_inside(span, u) ? span.place[u] - span.first : span.count + halo_number(outside, u);
        }
    }
}

/* Sets the start and length of every list, and gives each halo vertex the list of its neighbours inside. */
static void index_lists(const rm_graph *graph, rm_vertex_span span, workspace *w)
{
    int *start = w->array[START], *length = w->array[LENGTH], *end = w->array[NEXT];
    for (int k = 0; k < w->vertices; k++) {
        length[k] = k < span.count ? rm_degree(graph, span.order[span.first + k]) : 0;
        w->array[STAGE][k] = k >= span.count;
    }
    for (int e = 0; e < w->used && w->vertices > span.count; e++)
        if (w->list[e] >= span.count)
            length[w->list[e]]++;
    w->used = 0;
    for (int k = 0; k < w->vertices; k++) {
        start[k] = end[k] = w->used;
        w->used += length[k];
    }
    for (int k = 0; k < span.count && w->vertices > span.count; k++)
        for (int e = start[k]; e < start[k] + length[k]; e++)
            if (w->list[e] >= span.count)
                w->list[end[w->list[e]]++] = k;
}

static void eliminate(rm_vertex_span span, workspace *w)
{
    int **a = w->array;
    if (w->vertices == span.count)
        amd_2(w->vertices, a[START], w->list, a[LENGTH], w->room, w->used, a[SIZE], a[NEXT], a[LAST], a[HEAD],
              a[ELEMENTS], a[DEGREE], a[FLAG], NULL, NULL);
    else
        camd_2(w->vertices, a[START], w->list, a[LENGTH], w->room, w->used, a[SIZE], a[NEXT], a[LAST],
               a[HEAD], a[ELEMENTS], a[DEGREE], a[FLAG], NULL, NULL, a[STAGE], a[BUCKET]);
    int32_t *order = span.order + span.first, count = 0;
    for (int k = 0; k < w->vertices; k++)
        if (a[LAST][k] < span.count)
            a[NEXT][count++] = order[a[LAST][k]];
    for (int32_t k = 0; k < count; k++) {
        order[k] = a[NEXT][k];
        span.place[order[k]] = span.first + k;
    }
}

int rm_minimum_degree(const rm_context *context, const rm_graph *graph, rm_vertex_span span)
{
    int64_t entries = 0, crossing = 0;
    for (int32_t k = span.first; k < span.first + span.count; k++) {
        const int32_t v = span.order[k];
        rm_prefetch_ahead(graph, span.order, k, span.first + span.count);
        entries += rm_degree(graph, v);
        for (int64_t e = graph->start[v]; span.count < graph->vertices && e < graph->start[v + 1]; e++)
            crossing += !is_inside(span, graph->adjacent[e]);
    }
    if (entries == 0 || span.count < 2)
        return 0;
    /* The routines need a spare entry per vertex, and compact their lists less often with a fifth more. */
    const int64_t room = (entries + crossing) / 5 * 6 + 2 * (span.count + crossing) + 8;
    if (room >= INT_MAX)
        return rm_fail(context, ROWMERGE_OUT_OF_MEMORY,
                       "the graph of the columns has %lld edges, too many for the minimum degree ordering",
                       (long long)entries / 2);
    rm_scratch scratch = {.context = context};
    workspace w = {
        .used = (int)entries, .room = (int)room, .list = rm_scratch_take(&scratch, room, sizeof(int))};
    halo outside = {.slots = 2 * crossing};
    outside.vertex = rm_scratch_unset(&scratch, outside.slots);
    outside.number = rm_scratch_indices(&scratch, outside.slots);
    if (!scratch.status) {
        copy_lists(graph, span, &outside, w.list);
        w.vertices = span.count + outside.count;
        w.array[0] = rm_scratch_take(&scratch, ARRAYS * ((int64_t)w.vertices + 1), sizeof(int));
    }
    if (!scratch.status) {
        for (int k = 1; k < ARRAYS; k++)
            w.array[k] = w.array[k - 1] + w.vertices + 1;
        index_lists(graph, span, &w);
        eliminate(span, &w);
    }
    rm_scratch_release(&scratch);
    return scratch.status;
}
