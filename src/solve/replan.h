/* The plans that the driver makes for itself, where the caller's does not serve. */
#ifndef RM_REPLAN_H
#define RM_REPLAN_H

#include "solve/basic.h"

typedef enum { RM_AS_THEY_ARE, RM_WITHOUT_IDLE_ROWS, RM_WITHOUT_DENSE_ROWS } rm_replanning;

/* As rm_analyze. Without its idle rows, those of weight zero, a plan holds for the present weights alone. */
int rm_replan(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_replanning reason,
              rm_plan **plan);

/* A null vector spans the subtree of its dead place. Idle rows may put that far above the island that it
 * moves. Tells whether there are some, and a basis would cost more than planning and factoring again. */
int rm_idle_rows_tie_islands(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                             bool *tied);

#endif
