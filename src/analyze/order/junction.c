#include "analyze/order/junction.h"

#include "base/keys.h"
#include "base/scratch.h"

/* Whether the row of R at place k + 1 is that at k without its pivots. */
static bool continues(const rm_graph *graph, const rm_tree *tree, int32_t k)
{
    return tree->parent[k] == k + 1 &&
           tree->row_width[k] - graph->weight[tree->order[k]] == tree->row_width[k + 1];
}

int rm_align_junction(const rm_context *context, const rm_pattern *pattern, const rm_graph *graph,
                      const uint8_t *last, rm_tree *tree)
{
    const rm_rows *rows = pattern->rows;
    rm_scratch scratch = {.context = context};
    int64_t *key = rm_scratch_take(&scratch, tree->vertices, sizeof *key);
    const int status = scratch.status;
    for (int32_t j = 0; j < rows->columns && !status; j++)
        if (rows->junction[j])
            key[tree->rank[pattern->supervariable[j]]] =
                rm_key(rows->junction_place[j], pattern->supervariable[j]);
    for (int32_t first = 0, end = 1; first < tree->vertices && !status; first = end++) {
        if (!last[tree->order[first]])
            continue;
        while (end < tree->vertices && continues(graph, tree, end - 1))
            end++;
        rm_keys_sort(end - first, key + first);
        for (int32_t k = first; k < end; k++)
            tree->rank[tree->order[k] = rm_key_index(key[k])] = k;
    }
    rm_scratch_release(&scratch);
    return status ? status : rm_tree_build(context, graph, tree);
}
