/* The rows of R with their places in ascending order. */
#ifndef RM_EXPORT_H
#define RM_EXPORT_H

#include "solve/basic.h"

typedef struct {
    int32_t place;
    int32_t index; /* in the supernode's list */
} rm_sorted_column;

void rm_sort_columns(const rm_supernode *supernode, rm_sorted_column *sorted);

/* R and its order, as rowmerge_export_r gives them but counted from 0. */
int rm_basic_export(const rm_context *context, const rm_basic *basic, int64_t *start, int64_t *column,
                    double *value, int64_t *order);
#endif
