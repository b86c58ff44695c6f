/* A record of the factorization's work and of what each piece had to wait for. Thread safe.
 *
 * From its first phase on, the trace accounts for all of the calling thread's time. Serial stretches
 * alternate with forks: the events of a fork follow the stretch before it, and precede the one after it. */
#ifndef RM_TRACE_H
#define RM_TRACE_H

#include "base/context.h"

enum { RM_NO_EVENT = -1 };

/* A stretch of work on one thread, with no waiting inside it. */
typedef struct {
    const char *kind; /* a string literal */
    int32_t front;    /* -1: none */
    int32_t rows, columns;
    double flops;
    double start, end; /* rm_now() */
} rm_event;

/* Records an event that could not start before the `count` earlier events in `after` (RM_NO_EVENT is
 * skipped), and returns its number. Work and critical path are always summed; the event itself is kept
 * only under options.trace. Returns RM_NO_EVENT when `trace` is NULL or memory is short. */
int32_t rm_trace_add(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count);

/* Starts the phase of this name, a string literal; NULL ends the last one. `trace` may be NULL. */
void rm_trace_phase(struct rm_trace *trace, const char *name);
/* Returns the phase, and is then due a join. Returns NULL outside any phase, and inside another fork. */
const char *rm_trace_fork(struct rm_trace *trace);
void rm_trace_join(struct rm_trace *trace);

typedef struct {
    rm_event event;
    const char *phase;
    int32_t thread;
    int32_t after_count;
    int64_t first_after; /* where its list starts in the summary's `after` */
} rm_trace_record;

typedef struct {
    bool complete; /* memory never ran short */
    int32_t count;
    double work, critical_path;    /* seconds */
    double first_start, last_end;  /* over all events */
    const rm_trace_record *record; /* [count], or NULL when the events were not kept */
    const int32_t *after;
} rm_trace_summary;

struct rm_trace *rm_trace_create(const rm_context *context);
void rm_trace_free(const rm_context *context, struct rm_trace *trace);
/* Forgets all events, and follows the context's options from here on. Not while events are being added. */
void rm_trace_restart(const rm_context *context, struct rm_trace *trace);
/* Valid until the next event or restart. */
rm_trace_summary rm_trace_summarize(const struct rm_trace *trace);

#endif
