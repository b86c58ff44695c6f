/* The symbolic factorization: the sizes of the fronts when the rows fall into several weight classes, which
 * the plan does not know.
 *
 * It follows only the first column of each row, with every pivot taken in turn and no entry
 * vanishing. That is exact for most problems, and close for the others. */
#ifndef RM_SYMBOLIC_H
#define RM_SYMBOLIC_H

#include "analyze/plan.h"
#include "factor/scale.h"

typedef struct {
    int64_t stacked;        /* entries in all stacks, and in the rows that are widened for interchanges */
    int64_t scratch;        /* doubles for the merges */
    int64_t handed_entries; /* right-hand sides not counted */
    int32_t handed_rows, height;
} rm_front_size;

/* Fills in a size for each front, and the bytes that Q would take. */
int rm_factor_symbolically(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                           const rm_scales *scales, rm_front_size *size, int64_t *q_bytes);

/* The most that the symbolic factorization holds, its sizes included. */
int64_t rm_symbolic_bytes(const rm_rows *rows, const rm_plan *plan, const rm_scales *scales);

#endif
