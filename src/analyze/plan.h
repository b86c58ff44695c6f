/* The plan: all that the pattern decides. Immutable, and the same for every thread count.
 *
 * A column's place in the elimination order is its position. Fronts are numbered in postorder. A front
 * stacks its own rows and its children's trapezoids, merges them into one trapezoid, keeps the rows of its
 * pivots for R and hands the rest to its parent.
 *
 * A front may have no pivots. It then merges rows of like pattern on their own few columns before they are
 * widened to the parent's, which is Liu's saving; it also bounds the height of a stack.
 *
 * A row, or a front, may hang below the front whose pivot is its first column: a narrow front that has all
 * its columns disposes of it more cheaply. */
#ifndef RM_PLAN_H
#define RM_PLAN_H

#include "problem/rows.h"

typedef struct {
    int32_t columns, fronts;
    int32_t *order;    /* position -> column */
    int32_t *position; /* column -> position */

    int32_t *parent;       /* -1 for a root, which has no columns beyond its pivots */
    int32_t *first_pivot;  /* fronts + 1: front f has the pivots first_pivot[f] .. first_pivot[f + 1] - 1 */
    int64_t *column_start; /* fronts + 1 offsets into `column` */
    int32_t *column;       /* ascending positions, so pivots first; the others are all in the parent's list */
    int32_t *row_start;    /* fronts + 1 offsets into `row` */
    int32_t *row;          /* every sparse row with entries, once, in a front that has all its columns */

    int32_t dense_count;
    int32_t *dense_row; /* ascending; in no front */
    double dense_reach; /* part of the shape: see rm_count_reach */

    /* The shape of each front, if no pivot is delayed. */
    int32_t *height;  /* rows stacked */
    int32_t *merged;  /* rows left by the merge, those of R included */
    int64_t *stacked; /* entries on and above the staircase, right-hand sides not counted */
    double *flops;    /* of the merge, by reflectors */

    int64_t nnz_r; /* a full row for every pivot */
    double total_flops;
    int ordering;    /* the RM_ORDERING_* that was used, never AUTO */
    bool transposed; /* it is a plan for the transpose of the rows; see solve/transposed.h */
} rm_plan;

static inline int32_t rm_plan_width(const rm_plan *plan, int32_t f)
{
    return (int32_t)(plan->column_start[f + 1] - plan->column_start[f]);
}

static inline int32_t rm_plan_pivots(const rm_plan *plan, int32_t f)
{
    return plan->first_pivot[f + 1] - plan->first_pivot[f];
}

/* `given` is the order (position -> column, a valid permutation) for RM_ORDERING_GIVEN, else NULL.
 * Rows of weight zero and stored zeros count as pattern, so that values and weights may change later. */
int rm_analyze(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_plan **plan);
void rm_plan_free(const rm_context *context, rm_plan *plan);

/* Checks a plan from outside against `rows`, in linear time: all but the shape, nnz_r and total_flops. The
 * arrays may hold anything, but must have their stated lengths, with column_start[fronts] entries in `column`
 * and row_start[fronts] in `row`. Returns ROWMERGE_BAD_INPUT, naming the fault, if the plan is not valid. */
int rm_plan_validate(const rm_context *context, const rm_rows *rows, const rm_plan *plan);

/* Computes the shape of a valid plan, nnz_r and total_flops. Allocates those shape arrays that are NULL. */
int rm_plan_measure(const rm_context *context, const rm_rows *rows, rm_plan *plan);

#endif
