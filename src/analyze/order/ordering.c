/* The choice between minimum degree and nested dissection. The likelier winner runs first, and the other only
 * if the flops at stake are worth its time. */
#include "analyze/order/ordering.h"

#include <math.h>

static int order_by(const rm_context *context, const rm_graph *graph, int method, rm_tree *tree,
                    int32_t *separator)
{
    const rm_vertex_span all = {tree->order, tree->rank, 0, graph->vertices};
    for (int32_t v = 0; v < graph->vertices; v++)
        all.order[v] = all.place[v] = v;
    *separator = -1;
    const int status = method == RM_ORDERING_ND ? rm_dissect(context, graph, all, separator)
                                                : rm_minimum_degree(context, graph, all);
    return status ? status : rm_tree_build(context, graph, tree);
}

bool rm_is_worth_reordering(const rm_graph *graph, const rm_tree *tree)
{
    return graph->vertices > RM_LEAF_VERTICES &&
           tree->flops > RM_SECOND_TRY_FLOPS * (double)graph->start[graph->vertices];
}

static bool other_might_win(const rm_graph *graph, const rm_tree *tree, int method, int32_t separator)
{
    const double side = cbrt(graph->vertices);
    return rm_is_worth_reordering(graph, tree) &&
           (method == RM_ORDERING_AMD || separator > RM_MESH_SEPARATOR * side * side);
}

static int order_automatically(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering)
{
    const int first = graph->vertices >= RM_DISSECTED_VERTICES ? RM_ORDERING_ND : RM_ORDERING_AMD;
    const int second = first == RM_ORDERING_ND ? RM_ORDERING_AMD : RM_ORDERING_ND;
    int32_t separator;
    rm_tree other = {0};
    int status = order_by(context, graph, first, tree, &separator);
    *ordering = separator < 0 ? RM_ORDERING_AMD : RM_ORDERING_ND;
    if (!status && other_might_win(graph, tree, first, separator) &&
        !(status = rm_tree_allocate(context, graph->vertices, &other)) &&
        !(status = order_by(context, graph, second, &other, &separator)) && other.flops < tree->flops) {
        const rm_tree dearer = *tree;
        *tree = other;
        other = dearer;
        *ordering = second;
    }
    rm_tree_release(context, &other);
    return status;
}

static int order_core(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering)
{
    int32_t separator;
    *ordering = (int)context->options.ordering;
    return *ordering == RM_ORDERING_AUTO ? order_automatically(context, graph, tree, ordering)
                                         : order_by(context, graph, *ordering, tree, &separator);
}

/* Rearranges the span as the tree of its own graph says. */
static void adopt_order(rm_vertex_span span, rm_tree *inner)
{
    for (int32_t k = 0; k < span.count; k++)
        inner->rank[k] = span.order[span.first + inner->order[k]];
    for (int32_t k = 0; k < span.count; k++) {
        span.order[span.first + k] = inner->rank[k];
        span.place[inner->rank[k]] = span.first + k;
    }
}

int rm_order(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering)
{
    rm_vertex_span span = {.order = tree->order, .place = tree->rank};
    rm_graph core;
    rm_tree inner = {0};
    int status = rm_find_core(context, graph, &span, &core);
    if (!status && span.count == graph->vertices) {
        status = order_core(context, graph, tree, ordering);
    } else if (!status && !(status = rm_tree_allocate(context, core.vertices, &inner)) &&
               !(status = order_core(context, &core, &inner, ordering))) {
        adopt_order(span, &inner);
        status = rm_tree_build(context, graph, tree);
    }
    rm_tree_release(context, &inner);
    rm_graph_release(context, &core);
    return status;
}
