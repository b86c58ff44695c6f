/* Liu's elimination tree, and the row counts of Gilbert, Ng and Peyton, both in almost linear time. */
#include "analyze/tree/elimination_tree.h"

#include "base/scratch.h"

int rm_tree_allocate(const rm_context *context, int32_t vertices, rm_tree *tree)
{
    const int64_t n = vertices;
    int32_t *block = rm_allocate(context, 6 * n, sizeof *block);
    *tree = (rm_tree){0};
    if (!block)
        return ROWMERGE_OUT_OF_MEMORY;
    *tree = (rm_tree){vertices,      block, block + n, block + 2 * n, block + 3 * n, block + 4 * n,
                      block + 5 * n, 0,     0};
    return 0;
}

void rm_tree_release(const rm_context *context, rm_tree *tree)
{
    rm_free(context, tree->order);
    *tree = (rm_tree){0};
}

static void find_parents(const rm_graph *graph, const rm_tree *tree, int32_t *parent, int32_t *ancestor)
{
    for (int32_t k = 0; k < tree->vertices; k++) {
        const int32_t v = tree->order[k];
        rm_prefetch_ahead(graph, tree->order, k, tree->vertices);
        parent[k] = ancestor[k] = -1;
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            for (int32_t i = tree->rank[graph->adjacent[e]], next; i >= 0 && i < k; i = next) {
                next = ancestor[i];
                ancestor[i] = k;
                if (next < 0)
                    parent[i] = k;
            }
        }
    }
}

/* Renumbers the vertices in postorder, siblings keeping their order. first[k] is the first rank under k. */
static void postorder(const rm_graph *graph, rm_tree *tree, const int32_t *parent, int32_t *first)
{
    int32_t *size = tree->row_vertices, *renamed = tree->row_width;
    for (int32_t k = 0; k < tree->vertices; k++)
        size[k] = 1;
    for (int32_t k = 0; k < tree->vertices; k++)
        if (parent[k] >= 0)
            size[parent[k]] += size[k];
    /* Once a vertex has its rank, `size` holds the last rank still free for its children. */
    for (int32_t k = tree->vertices - 1, last_root = k; k >= 0; k--) {
        int32_t *last = parent[k] < 0 ? &last_root : &size[parent[k]];
        const int32_t rank = renamed[k] = *last;
        *last -= size[k];
        first[rank] = *last + 1;
        size[k] = rank - 1;
        tree->parent[rank] = parent[k] < 0 ? -1 : renamed[parent[k]];
    }
    for (int32_t v = 0; v < tree->vertices; v++) {
        const int32_t rank = tree->rank[v] = renamed[tree->rank[v]];
        tree->order[rank] = v;
        tree->weight[rank] = graph->weight[v];
    }
}

static int32_t find_set(int32_t *set, int32_t k)
{
    while (set[k] != k)
        k = set[k] = set[set[k]];
    return k;
}

static inline void add_to_row(rm_tree *tree, int32_t k, int32_t vertices, int32_t width)
{
    tree->row_vertices[k] += vertices;
    tree->row_width[k] += width;
}

/* The rows that hold vertex i form a subtree with root i. Counting +1 at each of its leaves, -1 where two
 * successive leaves meet and -1 above i makes the sum under a vertex 1 exactly if it is in that subtree. */
static void count_rows(const rm_graph *graph, rm_tree *tree, const int32_t *first, int32_t *set,
                       int32_t *last_leaf)
{
    for (int32_t k = 0; k < tree->vertices; k++) {
        set[k] = k;
        last_leaf[k] = -1;
        tree->row_vertices[k] = tree->row_width[k] = 0;
    }
    for (int32_t k = 0; k < tree->vertices; k++) {
        const int32_t v = tree->order[k], parent = tree->parent[k];
        rm_prefetch_ahead(graph, tree->order, k, tree->vertices);
        if (first[k] == k)
            add_to_row(tree, k, 1, tree->weight[k]);
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            const int32_t i = tree->rank[graph->adjacent[e]];
            if (i < k || last_leaf[i] >= first[k])
                continue;
            add_to_row(tree, k, 1, tree->weight[i]);
            if (last_leaf[i] >= 0)
                add_to_row(tree, find_set(set, last_leaf[i]), -1, -tree->weight[i]);
            last_leaf[i] = k;
        }
        if (parent >= 0) {
            add_to_row(tree, parent, tree->row_vertices[k] - 1, tree->row_width[k] - tree->weight[k]);
            set[k] = parent;
        }
    }
}

static void sum_costs(rm_tree *tree)
{
    tree->entries = tree->flops = 0;
    for (int32_t k = 0; k < tree->vertices; k++) {
        tree->entries += tree->weight[k] * rm_mean_width(tree->weight[k], tree->row_width[k]);
        tree->flops += rm_cholesky_flops(tree->weight[k], tree->row_width[k]);
    }
}

int rm_tree_build(const rm_context *context, const rm_graph *graph, rm_tree *tree)
{
    rm_scratch scratch = {.context = context};
    int32_t *first = rm_scratch_indices(&scratch, tree->vertices);
    int32_t *work = rm_scratch_indices(&scratch, 2 * (int64_t)tree->vertices);
    if (!scratch.status) {
        find_parents(graph, tree, work, work + tree->vertices);
        postorder(graph, tree, work, first);
        count_rows(graph, tree, first, work, work + tree->vertices);
        sum_costs(tree);
    }
    rm_scratch_release(&scratch);
    return scratch.status;
}

int rm_tree_adopt(const rm_context *context, const rm_graph *graph, const rm_pivot *pivot, rm_tree *tree)
{
    const int32_t n = tree->vertices;
    int32_t *parent = rm_allocate(context, 2 * (int64_t)n, sizeof *parent);
    if (!parent)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t v = 0; v < n; v++)
        parent[tree->rank[v]] = pivot[v].parent < 0 ? -1 : tree->rank[pivot[v].parent];
    postorder(graph, tree, parent, parent + n);
    for (int32_t v = 0; v < n; v++) {
        tree->row_vertices[tree->rank[v]] = pivot[v].row_vertices;
        tree->row_width[tree->rank[v]] = pivot[v].row_width;
    }
    sum_costs(tree);
    rm_free(context, parent);
    return 0;
}
