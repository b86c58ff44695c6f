/* The plans that the driver makes for itself, where the caller's does not serve. */
#ifndef RM_REPLAN_H
#define RM_REPLAN_H

#include "base/scratch.h"
#include "solve/basic.h"

/* Idle entries are stored zeros, and those of rows of weight zero. Without them a plan holds for the present
 * values alone. */
typedef enum { RM_AS_THEY_ARE, RM_WITHOUT_IDLE_ENTRIES, RM_WITHOUT_DENSE_ROWS } rm_replanning;

typedef struct {
    rm_plan *plan;
    rm_rows rows; /* to be factored on it; they have the given rows' numbers and nonzero entries */
    rm_scratch scratch;
} rm_new_plan;

/* As rm_analyze. Release the result after a failure too. */
int rm_replan(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_replanning reason,
              rm_new_plan *made);
void rm_new_plan_release(const rm_context *context, rm_new_plan *made);

/* A null vector spans the subtree of its dead place. Idle entries may put that far above the island that it
 * moves. Tells whether there are some, and a basis would cost more than planning and factoring again. */
int rm_idle_entries_tie_islands(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                                bool *tied);

#endif
