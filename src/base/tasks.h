/* A postordered forest cut into tasks, and the scheduler that runs them as OpenMP tasks. */
#ifndef RM_TASKS_H
#define RM_TASKS_H

#include "base/context.h"

/* Task t is the nodes first[t] .. first[t + 1] - 1. Only its last node can have a parent in another task. */
typedef struct {
    int32_t count;
    int32_t *first;   /* count + 1 */
    int32_t *parent;  /* a later task, or -1 */
    int32_t *sibling; /* the previous task of the same parent, or -1; a parent's last child precedes it */
    double *cost;
} rm_tasks;

/* Makes whole subtrees of cost up to `grain` single tasks. */
int rm_tasks_split(const rm_context *context, int32_t nodes, const int32_t *parent, const double *cost,
                   double grain, rm_tasks *tasks);
void rm_tasks_release(const rm_context *context, rm_tasks *tasks);

static inline int32_t rm_tasks_last_child(const rm_tasks *tasks, int32_t t)
{
    return t > 0 && tasks->parent[t - 1] == t ? t - 1 : -1;
}

/* One traversal. `worker` is below `threads`, and no two running bodies share it. With threads > 1 the body
 * runs inside a team and may create tasks. After a nonzero status no further body starts. */
typedef struct {
    int threads;
    bool downward; /* parents before children */
    int (*body)(void *data, int32_t task, int worker, int64_t offset);
    void *data;
    /* Optional: task t runs only when need[t] <= pool bytes of a shared pool are free, at `offset`. */
    const int64_t *need;
    int64_t pool;
} rm_traversal;

int rm_tasks_run(const rm_context *context, const rm_tasks *tasks, const rm_traversal *traversal);

/* Calls `body` on runs of the nodes of a postordered forest, children first, on at most the context's threads.
 * `steps` has the simple steps that each node takes. */
typedef void rm_subtree_body(void *data, int32_t first, int32_t end, int worker);
int rm_walk_up(const rm_context *context, int32_t nodes, const int32_t *parent, const double *steps,
               rm_subtree_body *body, void *data);

#endif
