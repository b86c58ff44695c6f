/* Which rows are kept out of R. Apart from those the caller marked, they are the rows beyond some length. */
#ifndef RM_DENSE_H
#define RM_DENSE_H

#include "analyze/tree/elimination_tree.h"

/* The length beyond which a row is dense, as far as the options and the lengths alone decide. */
int rm_dense_limit(const rm_context *context, const rm_rows *rows, int32_t *limit);

/* Whether some rows within the limit are so long that a lower one might be proposed. */
bool rm_dense_is_in_doubt(const rm_context *context, const rm_rows *rows, int32_t limit);

/* About the least that this limit could cost, the graph of its rows included; 0 where that is little. */
int rm_dense_least_cost(const rm_context *context, const rm_rows *rows, int32_t limit, double *cost);

/* A lower limit that might cost much less than `cost`; or `limit` itself. A hopeful one counts on H^T staying
 * sparse, and takes rows that stand out less. */
int rm_dense_proposal(const rm_context *context, const rm_rows *rows, double cost, int32_t limit,
                      bool hopeful, int32_t *proposal);

/* The flops, or their equivalent, of solving with this tree and this limit. */
int rm_dense_total_cost(const rm_context *context, const rm_pattern *pattern, const rm_tree *tree,
                        int32_t limit, double *cost);

/* The dense rows, ascending. The caller frees them. */
int rm_dense_list(const rm_context *context, const rm_rows *rows, int32_t limit, int32_t *count,
                  int32_t **row);

/* The sizes that decide the cost of the dense-row stage. */
typedef struct {
    double rows, constraints; /* the dense rows, and how many of them are constraints */
    double columns, entries_of_r, entries_of_h;
} rm_dense_stage;

double rm_dense_stage_cost(rm_dense_stage stage);

/* The dense-row stage keeps H^T = R^-T D^T sparse if it has at most so many entries. */
static inline int64_t rm_dense_sparse_limit(int64_t columns, int64_t dense_rows)
{
    return dense_rows < RM_LEAST_SPARSE_BORDER ? 0 : columns * dense_rows / RM_SPARSE_BORDER_RATIO;
}

static inline bool rm_is_dense(const rm_rows *rows, int32_t i, int32_t limit)
{
    const int32_t length = rm_row_length(rows, i);
    return length > 0 && (length > limit || rows->flags[i] & RM_ROW_DENSE);
}

#endif
