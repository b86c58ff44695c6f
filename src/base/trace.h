/* A record of the work of a solve, and of what each piece had to wait for. Thread safe.
 *
 * From its first phase on, the trace accounts for all of the calling thread's time. Serial stretches
 * alternate with forks: the events of a fork follow the stretch before it, and precede the one after it. */
#ifndef RM_TRACE_H
#define RM_TRACE_H

#include "base/context.h"

enum { RM_NO_EVENT = -1 };
enum { RM_TRACED_ANALYSIS, RM_TRACED_FACTOR, RM_TRACED_SOLVE, RM_TRACED_STAGES };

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

enum { RM_STRAND_SOURCES = 4 };

/* The events that one task records in a row. Start with {.trace = trace}, which may be NULL, and resume. */
typedef struct {
    struct rm_trace *trace;
    int32_t after[RM_STRAND_SOURCES], count; /* what the running event had to wait for */
    double start;
} rm_strand;

/* Starts an event now, after these. */
void rm_strand_resume(rm_strand *strand, const int32_t *after, int32_t count);
/* Records the running event, returns its number, and starts the next one after it. */
int32_t rm_strand_mark(rm_strand *strand, const char *kind, int32_t columns);

typedef struct {
    rm_event event;
    const char *phase;
    int32_t stage, thread;
    int32_t after_count;
    int64_t first_after; /* where its list starts in the summary's `after` */
} rm_trace_record;

typedef struct {
    bool complete; /* memory never ran short */
    int32_t count;
    double work, critical_path;    /* seconds, of the factor stage alone */
    double first_start, last_end;  /* the same */
    const rm_trace_record *record; /* [count], or NULL when the events were not kept */
    const int32_t *after;
} rm_trace_summary;

struct rm_trace *rm_trace_create(const rm_context *context);
void rm_trace_free(const rm_context *context, struct rm_trace *trace);
/* Forgets the events of this stage and the later ones, and records those that come as its own. Follows the
 * context's options from here on. Not while events are being added. */
void rm_trace_begin(const rm_context *context, struct rm_trace *trace, int stage);

static inline void rm_trace_restart(const rm_context *context, struct rm_trace *trace)
{
    rm_trace_begin(context, trace, RM_TRACED_FACTOR);
}

/* Valid until the next event or restart. */
rm_trace_summary rm_trace_summarize(const struct rm_trace *trace);

#endif
