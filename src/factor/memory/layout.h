/* The tasks of a factorization and the memory of each, fixed before it starts.
 *
 * R is one array with a region per task. The contribution block that a task hands up has a fixed room, which
 * it shares with those of its descendants: they are spent before it is written. The front and the private
 * stack of a running task come from a pool, and a task waits while the pool is full. So the bound holds on
 * any schedule. */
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

/* Has the system supply the pages that the top of the tree will need, before the merges start.
 *
 * The first touch of a page can take a thousand times as long as a tile. Near the root every such wait would
 * lie on the critical path; here all threads share them, which also deals the pages out over the NUMA nodes.
 * A subtree's region of R is left to the thread that fills it. The three arrays hold nothing yet. */
void rm_touch_shared_pages(const rm_context *context, const rm_layout *layout, double *r, char *rooms,
                           char *pool);

/* The symbolic factorization: the sizes of the fronts when the rows fall into several weight classes, which
 * the plan does not know.
 *
 * It follows only the first column of each row, with every pivot taken in turn and no entry
 * vanishing. That is exact for most problems, and close for the others. */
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
