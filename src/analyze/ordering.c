#include "analyze/ordering.h"

int rm_order(const rm_context *context, const rm_graph *graph, rm_tree *tree, int *ordering)
{
    for (int32_t v = 0; v < graph->nodes; v++)
        tree->order[v] = tree->rank[v] = v;
    *ordering = RM_ORDERING_AMD;
    const int status = rm_minimum_degree(context, graph, (rm_span){tree->order, tree->rank, 0, graph->nodes});
    return status ? status : rm_tree_build(context, graph, tree);
}
