/* The tasks of a factorization and the memory of each, fixed before it starts.
 *
 * R is one array with a region per task. The contribution block that a task hands up has a fixed room, which
 * it shares with those of its descendants: they are spent before it is written. The front and the private
 * stack of a running task come from a pool, and a task waits while the pool is full. So the bound holds on
 * any schedule.
 */
#ifndef RM_LAYOUT_H
#define RM_LAYOUT_H

#include "base/tasks.h"
#include "factor/factor.h"

typedef struct {
    int64_t r_start; /* doubles; one more entry closes the last region */
    int64_t room_start, room_bytes;
    int64_t stack_bytes;
} rm_task_memory;

typedef struct {
    rm_factor_needs needs;
    rm_tasks tasks;
    int32_t *sibling;       /* per front: the previous child of its parent, or -1 */
    rm_task_memory *memory; /* per task */
    int64_t *work_bytes;    /* per task: its stack and its largest front */
    int64_t rooms, pool;    /* bytes */
    double cost;            /* of all tasks */
} rm_layout;

int rm_layout_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                     const rm_scales *scales, int64_t budget, rm_layout *layout);
void rm_layout_release(const rm_context *context, rm_layout *layout);

/* The time a front takes, in the flops that a large merge does meanwhile. */
double rm_front_cost(const rm_plan *plan, int32_t front);

static inline bool rm_keeps_q(const rm_context *context, const rm_scales *scales)
{
    return context->options.keep_q || rm_scales_are_stiff(scales);
}

#endif
