/* Loops and tasks on a team of threads. Nothing else may open a parallel region: see parallel/team.h. */
#ifndef RM_PARALLEL_H
#define RM_PARALLEL_H

#include "base/context.h"

/* Runs body(data) once inside a team of at most `threads`, and waits for every OpenMP task it creates.
 * With threads <= 1 no team is opened and the body must create no tasks. Inside the body,
 * omp_get_thread_num() < threads. */
void rm_parallel_tasks(const rm_context *context, int threads, void (*body)(void *data), void *data);

/* One piece of a loop: the indices first .. end - 1. Chunks follow from sizes alone; workers do not. */
typedef struct {
    int64_t number, first, end;
    int worker;    /* below the threads and the chunks; no two running bodies share it */
    void *scratch; /* the worker's: zeroed at first, and kept from chunk to chunk */
} rm_chunk;

typedef int rm_loop_body(void *data, rm_chunk chunk);

typedef struct {
    int64_t count, length; /* indices in all, and in a chunk */
    rm_loop_body *body;
    void *data;
    int64_t scratch_bytes;
    double share; /* of the stage's progress; a loop that has one can be cancelled */
} rm_loop;

/* Runs the chunks in any order, and starts no more after a failure. One chunk opens no team. Without scratch
 * and share, only the body can fail. */
int rm_parallel_for(const rm_context *context, rm_loop loop);

/* Pauses for a random moment when options.disturb is set. */
void rm_parallel_disturb(const rm_context *context);

/* The threads for which work is cut, where that changes no result. A replay asks for more than there are. */
static inline int64_t rm_threads_to_cut_for(const rm_context *context)
{
    return context->options.task_threads ? context->options.task_threads : context->threads;
}

/* Into how many parts a loop of so many simple steps is cut: 1 for a small loop, and at most `most`. */
static inline int rm_chunk_count(int64_t steps, int most)
{
    return (int)rm_least(steps < RM_CHUNK_STEPS ? 1 : steps / RM_CHUNK_STEPS, most);
}

/* The first of `count` indices that belongs to one of so many even parts. */
static inline int32_t rm_chunk_start(int32_t count, int64_t chunk, int chunks)
{
    return (int32_t)(count * chunk / chunks);
}

#endif
