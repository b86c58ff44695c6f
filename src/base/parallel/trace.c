#include "base/trace.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

#include "base/memory.h"

typedef struct {
    double path; /* the longest chain of work of the factor stage that ends with this event */
    bool followed;
} vertex;

struct rm_trace {
    pthread_mutex_t lock;
    rm_context context; /* a copy, for its memory and options */
    rm_trace_summary sums;
    vertex *vertex; /* per event */
    rm_trace_record *record;
    int32_t *after;
    int64_t after_count;
    int64_t vertex_capacity, record_capacity, after_capacity;

    int stage;
    const char *phase;
    bool forked;
    int32_t stretch;      /* the latest serial event */
    double stretch_start; /* of the next one */
};

struct rm_trace *rm_trace_create(const rm_context *context)
{
    struct rm_trace *trace = rm_allocate_zeroed(context, 1, sizeof *trace);
    if (trace) {
        pthread_mutex_init(&trace->lock, NULL);
        rm_trace_restart(context, trace);
    }
    return trace;
}

static void forget_all(const rm_context *context, struct rm_trace *trace)
{
    rm_free(context, trace->vertex);
    rm_free(context, trace->record);
    rm_free(context, trace->after);
    trace->vertex = NULL;
    trace->record = NULL;
    trace->after = NULL;
    trace->after_count = trace->vertex_capacity = trace->record_capacity = trace->after_capacity = 0;
    trace->sums.complete = true;
}

void rm_trace_begin(const rm_context *context, struct rm_trace *trace, int stage)
{
    rm_trace_summary *sums = &trace->sums;
    if (stage <= RM_TRACED_FACTOR) {
        *sums =
            (rm_trace_summary){sums->complete, sums->count, .first_start = INFINITY, .last_end = -INFINITY};
        sums->count = context->options.trace && trace->record ? sums->count : 0;
    }
    while (trace->record && sums->count > 0 && trace->record[sums->count - 1].stage >= stage)
        trace->after_count = trace->record[--sums->count].first_after;
    if (sums->count == 0)
        forget_all(context, trace);
    trace->context = *context;
    trace->stage = stage;
    trace->phase = NULL;
    trace->stretch = sums->count > 0 ? sums->count - 1 : RM_NO_EVENT;
}

void rm_trace_free(const rm_context *context, struct rm_trace *trace)
{
    if (!trace)
        return;
    forget_all(context, trace);
    pthread_mutex_destroy(&trace->lock);
    rm_free(context, trace);
}

/* Makes room for an event that follows at most `count` others, and starts it. */
static bool open_event(struct rm_trace *trace, const rm_event *event, int64_t count)
{
    const rm_context *context = &trace->context;
    const int32_t number = trace->sums.count;
    vertex *vertices = number < INT32_MAX ? rm_grow(context, trace->vertex, &trace->vertex_capacity,
                                                    number + 1, sizeof *vertices)
                                          : NULL;
    if (!vertices)
        return false;
    trace->vertex = vertices;
    vertices[number] = (vertex){0, false};
    if (!context->options.trace)
        return true;
    rm_trace_record *records =
        rm_grow(context, trace->record, &trace->record_capacity, number + 1, sizeof *records);
    if (!records)
        return false;
    trace->record = records;
    records[number] =
        (rm_trace_record){*event, trace->phase, trace->stage, omp_get_thread_num(), 0, trace->after_count};
    int32_t *list =
        rm_grow(context, trace->after, &trace->after_capacity, trace->after_count + count, sizeof *list);
    trace->after = list ? list : trace->after;
    return list != NULL;
}

static void follow(struct rm_trace *trace, int32_t earlier)
{
    vertex *own = &trace->vertex[trace->sums.count];
    own->path = fmax(own->path, trace->vertex[earlier].path);
    trace->vertex[earlier].followed = true;
    if (trace->context.options.trace) {
        trace->after[trace->after_count++] = earlier;
        trace->record[trace->sums.count].after_count++;
    }
}

static int32_t close_event(struct rm_trace *trace, const rm_event *event)
{
    rm_trace_summary *sums = &trace->sums;
    if (trace->stage != RM_TRACED_FACTOR)
        return sums->count++;
    const double path = trace->vertex[sums->count].path += event->end - event->start;
    sums->first_start = fmin(sums->first_start, event->start);
    sums->last_end = fmax(sums->last_end, event->end);
    sums->work += event->end - event->start;
    sums->critical_path = fmax(sums->critical_path, path);
    return sums->count++;
}

int32_t rm_trace_add(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count)
{
    if (!trace)
        return RM_NO_EVENT;
    pthread_mutex_lock(&trace->lock);
    int32_t number = RM_NO_EVENT, earlier = 0;
    if ((trace->sums.complete = trace->sums.complete && open_event(trace, event, (int64_t)count + 1))) {
        for (int32_t i = 0; i < count; i++)
            if (after[i] != RM_NO_EVENT) {
                follow(trace, after[i]);
                earlier++;
            }
        if (earlier == 0 && trace->stretch != RM_NO_EVENT)
            follow(trace, trace->stretch);
        number = close_event(trace, event);
    }
    pthread_mutex_unlock(&trace->lock);
    return number;
}

void rm_strand_resume(rm_strand *strand, const int32_t *after, int32_t count)
{
    RM_ASSERT(count <= RM_STRAND_SOURCES);
    for (strand->count = 0; strand->count < count; strand->count++)
        strand->after[strand->count] = after[strand->count];
    strand->start = strand->trace ? rm_now() : 0;
}

int32_t rm_strand_mark(rm_strand *strand, const char *kind, int32_t columns)
{
    const rm_event event = {
        kind, -1, 0, columns, .start = strand->start, .end = strand->trace ? rm_now() : 0};
    const int32_t number = rm_trace_add(strand->trace, &event, strand->after, strand->count);
    rm_strand_resume(strand, &number, 1);
    return number;
}

/* Ends the serial stretch, which follows every loose end since the previous one. No fork is under way. */
static void close_stretch(struct rm_trace *trace)
{
    const rm_event event = {"serial", -1, .start = trace->stretch_start, .end = rm_now()};
    const int32_t first = trace->stretch == RM_NO_EVENT ? 0 : trace->stretch;
    int32_t loose = 0;
    for (int32_t e = first; e < trace->sums.count; e++)
        loose += !trace->vertex[e].followed;
    if (!(trace->sums.complete = trace->sums.complete && open_event(trace, &event, loose)))
        return;
    for (int32_t e = first; e < trace->sums.count; e++)
        if (!trace->vertex[e].followed)
            follow(trace, e);
    trace->stretch = close_event(trace, &event);
}

void rm_trace_phase(struct rm_trace *trace, const char *name)
{
    if (!trace)
        return;
    if (trace->phase)
        close_stretch(trace);
    trace->stretch_start = rm_now();
    trace->phase = name;
}

/* Only the thread that began the phase writes `forked`, and only while no other runs. */
const char *rm_trace_fork(struct rm_trace *trace)
{
    if (!trace || !trace->phase || trace->forked)
        return NULL;
    close_stretch(trace);
    trace->forked = true;
    return trace->phase;
}

void rm_trace_join(struct rm_trace *trace)
{
    trace->forked = false;
    trace->stretch_start = rm_now();
}

rm_trace_summary rm_trace_summarize(const struct rm_trace *trace)
{
    rm_trace_summary summary = trace->sums;
    summary.record = trace->record;
    summary.after = trace->after;
    return summary;
}
