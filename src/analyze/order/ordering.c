/* The order of elimination: the fringe first, then the core by minimum degree or nested dissection, and the
 * hubs last. Of the two methods the likelier winner runs first, and the other only if the flops at stake are
 * worth its time. */
#include "analyze/order/ordering.h"

#include <math.h>
#include <string.h>

#include "analyze/order/core.h"
#include "base/scratch.h"
#include "base/trace.h"

static rm_ordering another(rm_scratch *scratch, const rm_graph *graph, double share)
{
    rm_ordering o = {scratch->context, graph, .share = share};
    o.order = rm_scratch_indices(scratch, graph->vertices);
    o.place = rm_scratch_indices(scratch, graph->vertices);
    o.pivot = rm_scratch_take(scratch, graph->vertices, sizeof *o.pivot);
    return o;
}

/* Moves the vertices of at most this degree to the front of the places from `first` on, and spans them. */
static rm_vertex_span select_by_degree(const rm_ordering *o, int32_t first, double most)
{
    int32_t end = first;
    for (int32_t k = first; k < o->graph->vertices; k++) {
        const int32_t v = o->order[k];
        if (rm_degree(o->graph, v) <= most && !rm_goes_last(o, v)) {
            o->place[o->order[k] = o->order[end]] = k;
            o->order[o->place[v] = end++] = v;
        }
    }
    return rm_ordering_span(o, first, end - first);
}

static double mean_degree(const rm_graph *graph)
{
    return (double)graph->start[graph->vertices] / (graph->vertices + 1.0);
}

/* A hub is tied to a good part of all vertices, and would spoil every cut. */
static double hub_degree(const rm_graph *graph)
{
    const double root = sqrt(graph->vertices);
    return fmin(RM_HUB_RATIO * root, fmax(RM_LEAST_HUB_RATIO * root, RM_HUB_OVER_MEAN * mean_degree(graph)));
}

/* A list is read whenever a neighbour goes, so a vertex costs minimum degree the square of its degree. */
static bool are_dear_beyond(const rm_graph *graph, double degree)
{
    double cost = 0;
    for (int32_t v = 0; v < graph->vertices; v++)
        cost += rm_degree(graph, v) > degree ? (double)rm_degree(graph, v) * rm_degree(graph, v) : 0;
    return cost > RM_DEAR_PASSES * (double)graph->start[graph->vertices];
}

/* Minimum degree from place `first` on. Dear vertices wait in the halo while others of lower degree are left.
 */
static int eliminate_in_stages(const rm_ordering *o, int32_t first, rm_elements *left)
{
    const rm_graph *graph = o->graph;
    int status = 0;
    for (double degree = RM_STAGE_RATIO * fmax(mean_degree(graph), RM_THIN_DEGREE);
         !status && are_dear_beyond(graph, degree); degree *= RM_STAGE_RATIO) {
        rm_vertex_span span = select_by_degree(o, first, degree);
        if (span.count > 0)
            status = rm_minimum_degree(o, &span, rm_columns_of(graph, degree), left);
        first += span.count;
    }
    if (o->last && !status) {
        rm_vertex_span interior = select_by_degree(o, first, INFINITY);
        status = rm_minimum_degree(o, &interior, RM_ANY_DEGREE, left);
        first += interior.count;
    }
    rm_vertex_span rest = rm_ordering_span(o, first, graph->vertices - first);
    return status ? status : rm_minimum_degree(o, &rest, RM_ANY_DEGREE, left);
}

static int order_by(const rm_ordering *o, int method, int32_t *separator)
{
    for (int32_t v = 0; v < o->graph->vertices; v++)
        o->order[v] = o->place[v] = v;
    const int32_t cut = method == RM_ORDERING_ND ? select_by_degree(o, 0, hub_degree(o->graph)).count : 0;
    rm_elements left = {0};
    *separator = -1;
    int status = cut > 0 ? rm_dissect(o, cut, &left, separator) : 0;
    if (!status && cut < o->graph->vertices)
        status = eliminate_in_stages(o, cut, &left);
    rm_free(o->context, left.word);
    return status;
}

static double flops_of(const rm_ordering *o)
{
    double flops = 0;
    for (int32_t v = 0; v < o->graph->vertices; v++)
        flops += rm_cholesky_flops(o->graph->weight[v], o->pivot[v].row_width);
    return flops;
}

bool rm_is_worth_reordering(const rm_graph *graph, double flops)
{
    return graph->vertices > RM_LEAF_VERTICES &&
           flops > RM_SECOND_TRY_FLOPS * (double)graph->start[graph->vertices];
}

static bool other_might_win(const rm_ordering *o, int method, int32_t separator)
{
    const double side = cbrt(o->graph->vertices);
    return (method == RM_ORDERING_AMD || separator > RM_MESH_SEPARATOR * side * side) &&
           rm_is_worth_reordering(o->graph, flops_of(o));
}

static int try_instead(const rm_ordering *o, int second, int *method)
{
    const size_t n = (size_t)o->graph->vertices;
    rm_scratch scratch = {.context = o->context};
    rm_ordering other = another(&scratch, o->graph, 0);
    other.last = o->last;
    int32_t separator;
    const int status = scratch.status ? scratch.status : order_by(&other, second, &separator);
    if (!status && flops_of(&other) < flops_of(o)) {
        memcpy(o->order, other.order, n * sizeof *o->order);
        memcpy(o->place, other.place, n * sizeof *o->place);
        memcpy(o->pivot, other.pivot, n * sizeof *o->pivot);
        *method = second;
    }
    rm_scratch_release(&scratch);
    return status;
}

static int order_core(const rm_ordering *o, int *method)
{
    int32_t separator;
    if (*method != RM_ORDERING_AUTO)
        return order_by(o, *method, &separator);
    const int first = o->graph->vertices >= RM_DISSECTED_VERTICES ? RM_ORDERING_ND : RM_ORDERING_AMD;
    const int status = order_by(o, first, &separator);
    *method = separator < 0 ? RM_ORDERING_AMD : RM_ORDERING_ND;
    if (status || !other_might_win(o, first, separator))
        return status;
    return try_instead(o, first == RM_ORDERING_ND ? RM_ORDERING_AMD : RM_ORDERING_ND, method);
}

static int order_fringe_first(const rm_ordering *o, int32_t degree, int *method)
{
    rm_scratch scratch = {.context = o->context};
    rm_core core;
    rm_trace_phase(o->context->trace, "fringe");
    int status = rm_eliminate_fringe(o, degree, &core);
    rm_trace_phase(o->context->trace, "order");
    if (!status) {
        rm_ordering inner = another(&scratch, &core.graph, o->share);
        uint8_t *last = o->last ? rm_scratch_take(&scratch, core.graph.vertices, 1) : NULL;
        for (int32_t k = 0; last && k < core.graph.vertices; k++)
            last[k] = o->last[core.vertex[k]];
        inner.last = last;
        if (!(status = scratch.status) && !(status = order_core(&inner, method)))
            rm_adopt_core(o, &core, &inner);
    }
    rm_scratch_release(&scratch);
    rm_core_release(o->context, &core);
    return status;
}

int rm_order(const rm_context *context, const rm_graph *graph, const uint8_t *last, double share,
             rm_tree *tree, int *method)
{
    const rm_ordering o = {context,
                           graph,
                           tree->order,
                           tree->rank,
                           rm_allocate(context, graph->vertices, sizeof *o.pivot),
                           share / (graph->vertices + 1.0),
                           last};
    if (!o.pivot)
        return ROWMERGE_OUT_OF_MEMORY;
    const int32_t degree = rm_fringe_degree(graph);
    int status = degree > 0 ? order_fringe_first(&o, degree, method) : order_core(&o, method);
    rm_trace_phase(context->trace, "tree");
    if (!status)
        status = rm_tree_adopt(context, graph, o.pivot, tree);
    rm_free(context, o.pivot);
    return status;
}
