#include "analyze/order/core.h"

#include <math.h>

#include "base/parallel.h"
#include "base/scratch.h"

/* A satellite's neighbours all have many more than it has. */
static bool is_plainly_fringe(const rm_graph *graph, int32_t v)
{
    const int32_t degree = rm_degree(graph, v);
    if (degree <= RM_THIN_DEGREE || degree > RM_FRINGE_DEGREE)
        return degree <= RM_THIN_DEGREE;
    int64_t around = 0;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
        around += rm_least(rm_degree(graph, graph->adjacent[e]), 2 * RM_SATELLITE_RATIO * degree);
    return around >= (int64_t)RM_SATELLITE_RATIO * degree * degree;
}

static int32_t sample(const rm_graph *graph, int k)
{
    return (int32_t)rm_first_slot(rm_scramble((uint64_t)k), graph->vertices);
}

int32_t rm_fringe_degree(const rm_graph *graph)
{
    if (graph->vertices < RM_FRINGE_SAMPLES)
        return 0;
    int32_t fringe = 0, degrees = 0;
    for (int k = 0; k < RM_FRINGE_SAMPLES; k++) {
        if (is_plainly_fringe(graph, sample(graph, k))) {
            fringe++;
            degrees += rm_degree(graph, sample(graph, k));
        }
    }
    if (fringe <= RM_FRINGE_SAMPLES / 2)
        return 0;
    return (int32_t)rm_least(RM_FRINGE_RATIO + RM_FRINGE_RATIO * degrees / fringe, RM_FRINGE_DEGREE);
}

/* A part is the fringe within a run of vertices, less those that touch the fringe of an earlier run. */
typedef struct {
    const rm_ordering *o;
    rm_core *core;
    int32_t degree, limit;
    rm_vertex_span part[RM_MANY_CHUNKS];
    int32_t *number; /* per vertex: in the core, or -1 */
} peeling;

static bool touches_earlier_fringe(const peeling *p, int32_t v, int32_t first)
{
    const rm_graph *graph = p->o->graph;
    for (int64_t e = graph->start[v]; first > 0 && e < graph->start[v + 1]; e++)
        if (graph->adjacent[e] < first && rm_degree(graph, graph->adjacent[e]) <= p->degree)
            return true;
    return false;
}

static bool is_in_part(const peeling *p, int32_t v, int32_t first)
{
    return rm_degree(p->o->graph, v) <= p->degree && !rm_goes_last(p->o, v) &&
           !touches_earlier_fringe(p, v, first);
}

/* In a plane graph numbered breadth first, a run's border has some square root of n vertices. A graph
 * without such locality would be all border, and is left in one part. */
static int32_t run_length(const peeling *p)
{
    const int32_t n = p->o->graph->vertices;
    const int64_t parts = rm_least(1 + (int64_t)(sqrt(n) / RM_RUN_OVER_BORDER), RM_MANY_CHUNKS);
    const int32_t run = (int32_t)rm_divide_up(n, parts);
    int32_t border = 0;
    for (int k = 0; k < RM_FRINGE_SAMPLES; k++) {
        const int32_t v = sample(p->o->graph, k);
        border += rm_degree(p->o->graph, v) <= p->degree && touches_earlier_fringe(p, v, v - v % run);
    }
    return border > RM_FRINGE_SAMPLES / RM_BORDER_SHARE ? n : run;
}

/* A part takes the first places of its run. All other vertices get a place beyond the last, in every halo. */
static int choose_part(void *data, rm_chunk chunk)
{
    peeling *p = data;
    const rm_ordering *o = p->o;
    int32_t next = (int32_t)chunk.first;
    for (int32_t v = next; v < chunk.end; v++) {
        o->place[v] = is_in_part(p, v, (int32_t)chunk.first) ? next : o->graph->vertices;
        p->number[v] = 0;
        if (o->place[v] == next)
            o->order[next++] = v;
    }
    p->part[chunk.number] = rm_ordering_span(o, (int32_t)chunk.first, next - (int32_t)chunk.first);
    return 0;
}

static int eliminate_part(void *data, rm_chunk chunk)
{
    peeling *p = data;
    rm_vertex_span *part = &p->part[chunk.number];
    const int status = rm_minimum_degree(p->o, part, p->limit, &p->core->left[chunk.number]);
    for (int32_t k = part->first; k < part->first + part->count; k++)
        p->number[part->order[k]] = -1;
    return status;
}

/* Closes the gaps between the parts, and lets the core follow in the order of its vertices. */
static rm_vertex_span close_up(const peeling *p)
{
    const rm_ordering *o = p->o;
    int32_t next = 0;
    for (const rm_vertex_span *part = p->part; part < p->part + p->core->parts; part++)
        for (int32_t k = part->first; k < part->first + part->count; k++, next++)
            o->place[o->order[next] = o->order[k]] = next;
    const int32_t first = next;
    for (int32_t v = 0; v < o->graph->vertices; v++) {
        if (p->number[v] < 0)
            continue;
        p->number[v] = next - first;
        o->order[o->place[v] = next++] = v;
    }
    return rm_ordering_span(o, first, next - first);
}

/* Lists the elements that tie vertices together, unless cliques->start is NULL, and counts them. */
static int64_t list_cliques(const rm_core *core, int32_t *count, int64_t *start, int32_t *member)
{
    int64_t used = 0;
    *count = 0;
    for (const rm_elements *left = core->left; left < core->left + core->parts; left++) {
        for (const int32_t *e = left->word; e < left->word + left->used; e = rm_next_element(e)) {
            if (e[RM_ELEMENT_LENGTH] < 2)
                continue;
            for (int32_t k = 0; member && k < e[RM_ELEMENT_LENGTH]; k++)
                member[used + k] = e[RM_ELEMENT_MEMBERS + k];
            used += e[RM_ELEMENT_LENGTH];
            ++*count;
            if (start)
                start[*count] = used;
        }
    }
    return used;
}

static int build_core(rm_scratch *scratch, const peeling *p, rm_vertex_span span)
{
    const rm_context *context = scratch->context;
    rm_core *core = p->core;
    int32_t count, *member = rm_scratch_indices(scratch, list_cliques(core, &count, NULL, NULL));
    int64_t *start = rm_scratch_zeroed(scratch, (int64_t)count + 1, sizeof *start);
    if (scratch->status || !(core->vertex = rm_allocate(context, span.count, sizeof *core->vertex)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < span.count; k++)
        core->vertex[k] = span.order[span.first + k];
    list_cliques(core, &count, start, member);
    const rm_cliques cliques = {count, span.count, start, member, .vertex = p->number};
    const int status = rm_graph_extract(context, p->o->graph, span, &core->graph);
    return status ? status : rm_graph_add_cliques(context, &cliques, &core->graph);
}

int rm_eliminate_fringe(const rm_ordering *o, int32_t degree, rm_core *core)
{
    const int32_t n = o->graph->vertices;
    rm_scratch scratch = {.context = o->context};
    peeling p = {o, core, degree, rm_columns_of(o->graph, degree), .number = rm_scratch_indices(&scratch, n)};
    const int32_t run = run_length(&p);
    *core = (rm_core){.parts = (int)rm_divide_up(n, run)};
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(o->context, (rm_loop){n, run, choose_part, .data = &p});
        status = rm_parallel_for(o->context, (rm_loop){n, run, eliminate_part, .data = &p});
    }
    if (!status)
        status = build_core(&scratch, &p, close_up(&p));
    rm_scratch_release(&scratch);
    return status;
}

typedef struct {
    const rm_ordering *o;
    const rm_core *core;
} adoption;

/* An element is a clique of the core, so the row of its first member has all the others. */
static int find_parents(void *data, rm_chunk chunk)
{
    const adoption *a = data;
    const rm_elements *left = &a->core->left[chunk.number];
    for (const int32_t *e = left->word; e < left->word + left->used; e = rm_next_element(e)) {
        int64_t first = INT32_MAX;
        for (int32_t k = 0; k < e[RM_ELEMENT_LENGTH]; k++)
            first = rm_least(first, a->o->place[e[RM_ELEMENT_MEMBERS + k]]);
        a->o->pivot[e[RM_ELEMENT_OWNER]].parent = a->o->order[first];
    }
    return 0;
}

void rm_adopt_core(const rm_ordering *o, const rm_core *core, const rm_ordering *inner)
{
    const int32_t first = o->graph->vertices - core->graph.vertices;
    for (int32_t k = 0; k < core->graph.vertices; k++) {
        const int32_t v = o->order[first + k] = core->vertex[inner->order[k]];
        const rm_pivot pivot = o->pivot[v] = inner->pivot[inner->order[k]];
        o->pivot[v].parent = pivot.parent < 0 ? -1 : core->vertex[pivot.parent];
        o->place[v] = first + k;
    }
    rm_parallel_for(o->context, (rm_loop){core->parts, 1, find_parents, .data = &(adoption){o, core}});
}

void rm_core_release(const rm_context *context, rm_core *core)
{
    rm_graph_release(context, &core->graph);
    rm_free(context, core->vertex);
    for (int part = 0; part < core->parts; part++)
        rm_free(context, core->left[part].word);
    *core = (rm_core){0};
}
