/* How far long rows reach: in the graph if they stay sparse, and through R if they do not. */
#ifndef RM_REACH_H
#define RM_REACH_H

#include "analyze/plan.h"

/* The pairs of columns that share a sparse row, estimated from a sample of the columns. */
int rm_estimate_edges(const rm_context *context, const rm_rows *rows, int32_t limit, double *edges);

/* An elimination tree whose nodes have `weight` columns each. */
typedef struct {
    int32_t nodes;
    const int32_t *node; /* per column */
    const int32_t *parent, *weight;
} rm_forest;

/* Bounds the entries of H^T = R^-T D^T for the listed rows D: a row reaches the ancestors of its columns.
 * Gives infinity for more than rm_dense_sparse_limit. */
int rm_count_reach(const rm_context *context, const rm_rows *rows, int32_t count, const int32_t *row,
                   rm_forest forest, double *entries);
/* Sets plan->dense_reach. */
int rm_plan_count_reach(const rm_context *context, const rm_rows *rows, rm_plan *plan);

#endif
