/* What every stage needs: options, memory, threads, kernels, messages and progress.
 *
 * A function that can fail returns 0 or a positive ROWMERGE_* status of rowmerge.h, and has then left a
 * message. Everything here but rm_context_init, _configure and _release may be called from any thread. */
#ifndef RM_CONTEXT_H
#define RM_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/assertion.h"
#include "base/float_environment.h"
#include "base/options.h"
#include "base/tolerances.h"
#include "base/tuning.h"
#include "rowmerge.h"

typedef struct {
    rowmerge_allocate_function allocate;
    rowmerge_release_function release;
    void *data;
} rm_allocator;

typedef struct rm_context {
    rm_options options;
    const struct rm_kernels *kernels; /* chosen from options.isa */
    int threads;                      /* the most threads a stage may ask for; at least 1 */
    bool small;                       /* too little work for threads, so the default count is 1 */
    bool damped;      /* every unknown is, which bounds the condition, and the caller tests each x itself */
    int most_threads; /* that fit in the memory limit; 0 when that has not mattered */
    struct rm_trace *trace; /* NULL when nothing is recorded */
    struct rm_memory *memory;
    struct rm_messages *messages;
    struct rm_names *names;       /* of the rows and unknowns, for messages: RM_NAMED_KINDS lists */
    struct rm_progress *progress; /* NULL when nothing is reported */
    double progress_weight;       /* multiplies every share of it; at 0, work can still be cancelled */
    double share_per_flop;        /* for dense work; 0 where it is not counted */
    struct rm_topology *topology;
    struct rm_crowding *crowding;
} rm_context;

/* Default options, `small` set, and the caller's allocator, or the system's when `allocator` is NULL. */
int rm_context_init_small(rm_context *context, const rm_allocator *allocator);
/* Brings kernels, threads and trace in line with the options. */
int rm_context_configure(rm_context *context);
void rm_context_release(rm_context *context);
/* The thread count that the options, the machine and the calling thread's OpenMP settings allow. */
int rm_context_threads(const rm_context *context);

/* Leaves a message and returns `status`. */
int rm_fail(const rm_context *context, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* What each block counts beyond its own bytes, towards the peak and the limit. */
enum { RM_BLOCK_OVERHEAD = 128 };

/* count * size bytes aligned to 64, or NULL with a message for ROWMERGE_OUT_OF_MEMORY. Zero bytes succeed. */
void *rm_allocate(const rm_context *context, int64_t count, size_t size);
void *rm_allocate_zeroed(const rm_context *context, int64_t count, size_t size);
/* As realloc: on failure `block` stays valid. */
void *rm_reallocate(const rm_context *context, void *block, int64_t count, size_t size);
void rm_free(const rm_context *context, void *block);

/* Seconds on a monotonic clock. */
double rm_now(void);

/* Adds `share` (all shares sum to 1) to the running stage's progress. Returns 0 or ROWMERGE_CANCELLED.
 * Cheap enough to call every few microseconds of work. */
int rm_progress_advance(const rm_context *context, double share);

#endif
