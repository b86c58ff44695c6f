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

/* Allocates the arrays. The caller then fills in `order` and `rank` for rm_tree_build. */
int rm_tree_allocate(const rm_context *context, int32_t vertices, rm_tree *tree);
void rm_tree_release(const rm_context *context, rm_tree *tree);

/* Computes the rest, and turns the order into a postorder with the same fill. */
int rm_tree_build(const rm_context *context, const rm_graph *graph, rm_tree *tree);

#endif
