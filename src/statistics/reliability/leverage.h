/* The leverage b^T Qxx b of a unit combination b of weighted equations (equation.h), which lies in [0, 1] and
 * does not depend on the datum. There are three ways to it, each safer and slower than the one before. */
#ifndef RM_LEVERAGE_H
#define RM_LEVERAGE_H

#include "statistics/inverse/path.h"
#include "statistics/reliability/equation.h"

/* A combination's entries that are not zero, scaled, and the room to find them. The first `live` are at
 * ascending places; the others are at dead ones. */
typedef struct {
    int32_t count, live;
    int32_t *place;
    double *value;
    double *sum;
    int64_t *key;
    int32_t *position;
    void *buffer;
} rm_combined_row;

int64_t rm_combined_row_bytes(const rm_rows *rows);
/* `scratch` has that many bytes, aligned for doubles. A failed read shows in rm_rows_status. */
rm_combined_row rm_combine_rows(const rm_statistics *statistics, const rm_rows *rows,
                                const rm_combination *combination, void *scratch);

/* From Z and Y. The error is infinite if the row does not lie in R's pattern. */
rm_estimate rm_leverage_by_sums(const rm_statistics *statistics, const rm_combined_row *row);

/* From a forward solve, starting from the zero vector. It fails for a row that is heavier than its neighbours
 * by some 10^10, since their pivots then divide its rounding errors. */
rm_estimate rm_leverage_by_solve(const rm_combined_row *row, rm_path *path);

/* From the fit to b as a right-hand side, by the whole solver. */
int rm_leverage_by_fit(const rm_context *context, const rm_statistics *statistics, const rm_rows *rows,
                       int32_t count, const rm_combination *combination, double *leverage);

/* A permutation of 0 .. count - 1 in which the listed rows come roughly by their first places, so that
 * neighbours in it read the same part of Z. */
int rm_order_by_place(const rm_context *context, const rm_statistics *statistics, const rm_rows *rows,
                      int32_t count, const int32_t *row, int32_t *order);

#endif
