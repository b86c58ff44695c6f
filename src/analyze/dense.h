/* Which rows are kept out of R. Apart from those the caller marked, they are the rows beyond some length. */
#ifndef RM_DENSE_H
#define RM_DENSE_H

#include "analyze/tree/elimination_tree.h"

/* The length beyond which a row is dense, as far as the options and the lengths alone decide. */
int rm_dense_limit(const rm_context *context, const rm_rows *rows, int32_t *limit);

/* Whether some rows within the limit are so long that a lower one might be proposed. */
bool rm_dense_is_in_doubt(const rm_context *context, const rm_rows *rows, int32_t limit);

/* A lower limit that might pay, given the tree that `limit` led to; or `limit` itself. */
int rm_dense_proposal(const rm_context *context, const rm_rows *rows, const rm_tree *tree, int32_t limit,
                      int32_t *proposal);

/* The flops, or their equivalent, of solving with this tree and this limit. */
double rm_dense_total_cost(const rm_rows *rows, const rm_tree *tree, int32_t limit);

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
