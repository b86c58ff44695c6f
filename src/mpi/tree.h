/* The tree of blocks. A node stands for a range of processes, and its children for the two halves. Each process
 * holds its own leaf, and the node whose upper half it begins:
 *
 *                 2
 *             1       3
 *            0 1     2 3        leaves
 *
 * Each problem has one more right-hand side than the caller's, for which the solution is known. */
#ifndef RM_MPI_TREE_H
#define RM_MPI_TREE_H

#include "mpi/handle.h"

typedef struct {
    int first, end; /* processes */
    int depth;      /* -1 for a node that does not exist */
    int parent;     /* the process that holds it */
    rowmerge_problem *problem;
    rm_column_set *columns;
    rm_bytes junction; /* places among the columns */
    rm_bytes place[2]; /* likewise of each child's junction */
    int64_t rank_below;
    bool deficient;  /* its interior has a null space */
    rm_bytes values; /* columns by tree.width */
} rm_node;

typedef struct {
    rowmerge_mpi *problem;
    int64_t sides;   /* of the caller's that are carried */
    int64_t width;   /* on the way down: those, the test's, and the root's null vectors */
    int depth, root; /* the deepest leaf's, and the process that holds the root */
    rm_node leaf, inner;
    rm_column_set inner_columns;
    double flops;
} rm_mpi_tree;

/* The solution of the test's side. */
double rm_test_value(const rm_column *column);

/* Merges the blocks up the tree, and factors the root. Returns the root on its process, else NULL. */
rm_node *rm_mpi_tree_reduce(rowmerge_mpi *problem, int64_t sides, rm_mpi_tree *tree);
/* From the root's values to those of every leaf. */
void rm_mpi_tree_substitute(rm_mpi_tree *tree);
/* Gives every leaf its complement, and factors it. */
void rm_mpi_tree_complement(rm_mpi_tree *tree);
void rm_mpi_tree_release(rm_mpi_tree *tree);

/* Around each call of the library on a node's problem. The first tells it what else is held, and returns
 * whether to go on; the second takes its status. */
bool rm_node_enter(rm_mpi_tree *tree, const rm_node *node);
void rm_node_leave(rm_mpi_tree *tree, const rm_node *node, int status);

/* leaf.c: gives the leaf's problem this process's sparse rows and then its pieces, and the datum. */
void rm_leaf_pose(rm_mpi_tree *tree);
/* The largest error of the test's side in the leaf's values, relative to the columns' sizes. */
double rm_leaf_test_error(const rm_mpi_tree *tree);

#endif
