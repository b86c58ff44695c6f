/* The only place that opens an OpenMP team, so binding and nesting are handled once. */
#ifndef RM_PARALLEL_H
#define RM_PARALLEL_H

#include "base/context.h"

/* Runs body(data) once inside a team of at most `threads`, and waits for every OpenMP task it creates.
 * With threads <= 1 no team is opened and the body must create no tasks. Inside the body,
 * omp_get_thread_num() < threads. */
void rm_parallel_tasks(const rm_context *context, int threads, void (*body)(void *data), void *data);

/* Runs body(data, chunk, worker) for chunk = 0 .. chunks - 1 in any order, with worker < context->threads
 * and worker < chunks. No two running calls share a worker. One chunk opens no team. */
void rm_parallel_for(const rm_context *context, int64_t chunks,
                     void (*body)(void *data, int64_t chunk, int worker), void *data);

/* Runs body(data, first, end) on runs of `length` that cover 0 .. count - 1, as rm_parallel_for does. */
void rm_parallel_runs(const rm_context *context, int64_t count, int64_t length,
                      void (*body)(void *data, int64_t first, int64_t end), void *data);

/* Elements of a vector that make a run of some 30 microseconds. */
enum { RM_VECTOR_RUN = 1 << 14 };

/* Pauses for a random moment when options.disturb is set. */
void rm_parallel_disturb(const rm_context *context);

#endif
