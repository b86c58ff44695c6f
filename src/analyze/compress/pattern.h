/* The pattern of the sparse rows, with its repetitions taken out.
 *
 * A row's model is an earlier row with the same columns, or the row itself; only models need be read.
 * A node is a set of columns that are eliminated together. A row that has one column of a node is treated
 * as having them all, so any grouping gives a valid plan, and a poor one costs only fill. */
#ifndef RM_PATTERN_H
#define RM_PATTERN_H

#include "problem/rows.h"

enum { RM_NO_MODEL = -1 };

typedef struct {
    const rm_rows *rows;
    int32_t *model;  /* per row; RM_NO_MODEL for a dense or empty row */
    int32_t longest; /* entries in the longest sparse row */
    int32_t nodes;
    int32_t *node; /* per column */
} rm_pattern;

/* Fills in `model` and `longest`. Marked rows, and those with more than `limit` entries, are dense. */
int rm_find_models(const rm_context *context, rm_pattern *pattern, int32_t limit);

/* Fills in `node` and `nodes`, from the models. */
int rm_find_nodes(const rm_context *context, rm_pattern *pattern);

static inline int32_t rm_row_length(const rm_rows *rows, int32_t i)
{
    return (int32_t)(rows->start[i + 1] - rows->start[i]);
}

/* For a pass over the rows in their order: asks for the nodes of those just after row i. */
__attribute__((always_inline)) static inline void rm_fetch_nodes_ahead(const rm_pattern *pattern, int32_t i)
{
    if (!pattern->rows->spool)
        rm_rows_fetch_ahead(pattern->rows, rm_rows_get(pattern->rows, i, NULL), pattern->node,
                            sizeof *pattern->node);
}

/* Writes the nodes of row i to `nodes` and returns how many. A node is repeated only if its columns are not
 * adjacent in the row. `buffer` is as for rm_rows_get. */
static inline int32_t rm_row_nodes(const rm_pattern *pattern, int32_t i, void *buffer, int32_t *nodes)
{
    const rm_row row = rm_rows_get(pattern->rows, i, buffer);
    int32_t count = 0, previous = -1;
    for (int32_t k = 0; k < row.count; k++) {
        const int32_t node = pattern->node[row.column[k]];
        if (node != previous)
            nodes[count++] = node;
        previous = node;
    }
    return count;
}

#endif
