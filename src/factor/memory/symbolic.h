/* The sizes of the fronts when the rows fall into several levels, which the plan does not know.
 *
 * The factorization is played through on the leads alone, with every pivot taken in turn and no entry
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
int rm_rehearse(const rm_context *context, const rm_rows *rows, const rm_plan *plan, const rm_scales *scales,
                rm_front_size *size, int64_t *tape_bytes);

/* The most that a rehearsal holds, its sizes included. */
int64_t rm_rehearsal_bytes(const rm_rows *rows, const rm_plan *plan, const rm_scales *scales);

#endif
