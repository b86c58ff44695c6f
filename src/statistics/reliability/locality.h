#ifndef RM_LOCALITY_H
#define RM_LOCALITY_H

#include "statistics/state.h"

/* A permutation of 0 .. count - 1 in which the listed rows come roughly by their first places, so that
 * neighbours in it read the same part of Z. */
int rm_order_by_place(const rm_context *context, const rm_statistics *statistics, const rm_rows *rows,
                      int32_t count, const int32_t *row, int32_t *order);

#endif
