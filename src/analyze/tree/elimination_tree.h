/* The elimination tree of a graph under an order, and the size of each vertex's row of R. */
#ifndef RM_ELIMINATION_TREE_H
#define RM_ELIMINATION_TREE_H

#include "analyze/compress/graph.h"

/* Vertices are known by their rank in a postorder of the tree. */
typedef struct {
    int32_t vertices;
    int32_t *order, *rank; /* rank -> vertex of the graph, and back */
    int32_t *parent;       /* -1 for a root */
    int32_t *weight;
    int32_t *row_vertices,
        *row_width;        /* the vertices and the columns in the vertex's row, its own included */
    double entries, flops; /* of a Cholesky factorization in this order */
} rm_tree;

/* What the elimination of a vertex shows. The parent is a later vertex whose row has all of this one's but
 * itself, or -1. It need not be the first of them: a tree of such parents serves as well. */
typedef struct {
    int32_t parent, row_vertices, row_width;
} rm_pivot;

static inline double rm_mean_width(int32_t weight, int32_t row_width)
{
    return row_width - (weight - 1) / 2.0;
}

static inline double rm_cholesky_flops(int32_t weight, int32_t row_width)
{
    return weight * rm_mean_width(weight, row_width) * rm_mean_width(weight, row_width);
}

/* Allocates the arrays. The caller then fills in `order` and `rank` for rm_tree_build. */
int rm_tree_allocate(const rm_context *context, int32_t vertices, rm_tree *tree);
void rm_tree_release(const rm_context *context, rm_tree *tree);

/* Computes the rest, and turns the order into a postorder with the same fill. */
int rm_tree_build(const rm_context *context, const rm_graph *graph, rm_tree *tree);

/* The same, where the ordering has found each vertex's rm_pivot already. */
int rm_tree_adopt(const rm_context *context, const rm_graph *graph, const rm_pivot *pivot, rm_tree *tree);

#endif
