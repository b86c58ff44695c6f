/* A record of the factorization's tasks and of what each had to wait for. Thread safe. */
#ifndef RM_TRACE_H
#define RM_TRACE_H

#include "base/context.h"

enum { RM_NO_EVENT = -1 };

/* A stretch of work on one thread, with no waiting inside it. */
typedef struct {
    const char *kind; /* a string literal */
    int32_t front, rows, columns;
    double flops;
    double start, end; /* rm_now() */
} rm_event;

/* Records an event that could not start before the `count` earlier events in `after` (RM_NO_EVENT is
 * skipped), and returns its number. Work and critical path are always summed; the event itself is kept
 * only under options.trace. Returns RM_NO_EVENT when `trace` is NULL or memory is short. */
int32_t rm_trace_add(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count);

#endif
