/* The rows of R with their places in ascending order. */
#ifndef RM_EXPORT_H
#define RM_EXPORT_H

#include "factor/factor.h"

typedef struct {
    int32_t place;
    int32_t index; /* in the supernode's list */
} rm_sorted_column;

void rm_sort_columns(const rm_supernode *supernode, rm_sorted_column *sorted);

#endif
