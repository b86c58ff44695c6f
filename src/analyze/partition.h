/* Shares the rows out among blocks, so that few unknowns lie in more than one. */
#ifndef RM_PARTITION_H
#define RM_PARTITION_H

#include "problem/rows.h"

/* part[i] receives 0 .. parts - 1 for each row. Parts with close numbers are neighbours. */
int rm_partition(const rm_context *context, const rm_rows *rows, int32_t parts, int32_t *part);

#endif
