/* The fronts while they are being shaped. A draft speaks of supervariables, by their rank in the elimination
 * tree, and its fronts are in no particular order; rm_draft_finish turns it into a plan. */
#ifndef RM_DRAFT_H
#define RM_DRAFT_H

#include "analyze/plan.h"
#include "analyze/tree/elimination_tree.h"

typedef struct {
    int64_t start;          /* of its supervariables in the draft's list */
    int32_t supervariables; /* ascending, so pivots first */
    int32_t width, pivots;  /* in columns */
    int32_t parent;
    int32_t handed; /* about how many rows go to the parent */
} rm_draft_front;

typedef struct {
    const rm_pattern *pattern;
    const int32_t *weight; /* per supervariable */

    int32_t fronts;
    rm_draft_front *front;
    int64_t listed;
    int32_t *supervariable; /* the fronts' supervariables */
    int32_t *pivot_in;      /* per supervariable: the front that eliminates it */

    /* Until the rows are sorted, `home` is per row, and `row` is NULL. Then home[k] is the front of row[k],
     * and `row` has the order in which rows of one front are merged. */
    int32_t rows;
    int32_t *home, *row;
} rm_draft;

/* Makes the fronts that have pivots, and gives each row to the front of its first supervariable. */
int rm_draft_begin(const rm_context *context, const rm_graph *graph, const rm_tree *tree, rm_draft *draft);

/* Moves rows and leaves down to narrower fronts that have all their supervariables. */
int rm_draft_sink(const rm_context *context, const rm_graph *graph, const rm_tree *tree, rm_draft *draft);

/* Sorts the rows, by front and then as options.row_order says. */
int rm_draft_sort_rows(const rm_context *context, rm_draft *draft);

/* Adds the fronts without pivots. The rows must be sorted. */
int rm_draft_premerge(const rm_context *context, rm_draft *draft);

/* Fills in the plan, all but its dense rows, shape and ordering. */
int rm_draft_finish(const rm_context *context, const rm_draft *draft, rm_plan *plan);

void rm_draft_release(const rm_context *context, rm_draft *draft);

/* How many of a front's supervariables are its pivots. */
static inline int32_t rm_pivot_supervariables(const rm_draft *draft, const rm_draft_front *front)
{
    int32_t count = 0;
    for (int32_t columns = 0; columns < front->pivots; count++)
        columns += draft->weight[draft->supervariable[front->start + count]];
    return count;
}

/* How many rows a front with this many in its stack hands to its parent, if none of them vanishes early. */
static inline int32_t rm_handed_rows(int64_t height, int32_t pivots, int32_t width)
{
    return height <= pivots ? 0 : (height < width ? (int32_t)height : width) - pivots;
}

#endif
