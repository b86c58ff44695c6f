/* Parallel loops whose steps may fail or be cancelled, and may need a vector to solve with. */
#ifndef RM_WORKERS_H
#define RM_WORKERS_H

#include "statistics/inverse/path.h"

typedef struct {
    const rm_context *context;
    void *scratch;
    rm_path path; /* empty until rm_worker_clear_path */
} rm_statistics_worker;

typedef struct {
    int64_t count, chunk; /* steps in all, and taken at once */
    int (*step)(void *data, int64_t index, rm_statistics_worker *worker);
    void *data;
    int64_t scratch_bytes; /* per worker */
    double share;          /* of the stage's progress */
} rm_loop;

/* Runs the steps in any order, and stops at the first failure. */
int rm_loop_run(const rm_context *context, const rm_loop *loop);

/* Makes worker->path the zero vector. Solves are slow enough that this also looks for a cancellation. */
int rm_worker_clear_path(rm_statistics_worker *worker, const rm_statistics *statistics);

#endif
