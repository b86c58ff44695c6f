#include "base/trace.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

#include "base/memory.h"

struct rm_trace {
    pthread_mutex_t lock;
    rm_context context; /* a copy, for its memory and options */
    rm_trace_summary sums;
    double *path; /* per event: the longest chain of work that ends with it */
    rm_trace_record *record;
    int32_t *after;
    int64_t after_count;
    int64_t path_capacity, record_capacity, after_capacity;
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

void rm_trace_restart(const rm_context *context, struct rm_trace *trace)
{
    rm_free(context, trace->path);
    rm_free(context, trace->record);
    rm_free(context, trace->after);
    trace->path = NULL;
    trace->record = NULL;
    trace->after = NULL;
    trace->after_count = trace->path_capacity = trace->record_capacity = trace->after_capacity = 0;
    trace->context = *context;
    trace->sums = (rm_trace_summary){.complete = true, .first_start = INFINITY, .last_end = -INFINITY};
}

void rm_trace_free(const rm_context *context, struct rm_trace *trace)
{
    if (!trace)
        return;
    rm_trace_restart(context, trace);
    pthread_mutex_destroy(&trace->lock);
    rm_free(context, trace);
}

static bool keep_event(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count)
{
    const rm_context *context = &trace->context;
    rm_trace_record *records =
        rm_grow(context, trace->record, &trace->record_capacity, trace->sums.count + 1, sizeof *records);
    if (!records)
        return false;
    trace->record = records;
    int32_t *list =
        rm_grow(context, trace->after, &trace->after_capacity, trace->after_count + count, sizeof *list);
    if (!list)
        return false;
    trace->after = list;

    rm_trace_record *record = &records[trace->sums.count];
    *record = (rm_trace_record){*event, omp_get_thread_num(), 0, trace->after_count};
    for (int32_t i = 0; i < count; i++)
        if (after[i] != RM_NO_EVENT)
            list[record->first_after + record->after_count++] = after[i];
    trace->after_count += record->after_count;
    return true;
}

static bool sum_event(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count)
{
    rm_trace_summary *sums = &trace->sums;
    double *path =
        rm_grow(&trace->context, trace->path, &trace->path_capacity, sums->count + 1, sizeof *path);
    if (!path)
        return false;
    trace->path = path;
    double before = 0;
    for (int32_t i = 0; i < count; i++)
        if (after[i] != RM_NO_EVENT)
            before = fmax(before, path[after[i]]);
    path[sums->count] = before + (event->end - event->start);
    sums->first_start = fmin(sums->first_start, event->start);
    sums->last_end = fmax(sums->last_end, event->end);
    sums->work += event->end - event->start;
    sums->critical_path = fmax(sums->critical_path, path[sums->count]);
    return true;
}

int32_t rm_trace_add(struct rm_trace *trace, const rm_event *event, const int32_t *after, int32_t count)
{
    if (!trace)
        return RM_NO_EVENT;
    pthread_mutex_lock(&trace->lock);
    rm_trace_summary *sums = &trace->sums;
    sums->complete = sums->complete && sums->count < INT32_MAX && sum_event(trace, event, after, count) &&
                     (!trace->context.options.trace || keep_event(trace, event, after, count));
    const int32_t number = sums->complete ? sums->count++ : RM_NO_EVENT;
    pthread_mutex_unlock(&trace->lock);
    return number;
}

rm_trace_summary rm_trace_summarize(const struct rm_trace *trace)
{
    rm_trace_summary summary = trace->sums;
    summary.record = trace->record;
    summary.after = trace->after;
    return summary;
}
