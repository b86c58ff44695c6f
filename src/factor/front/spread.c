/* Splits the copying in large fronts into tasks, and traces the stretches of work between such splits. */
#include "base/parallel.h"
#include "factor/front/front.h"

int32_t rm_stretch_close(rm_worker *worker)
{
    worker->event.end = rm_now();
    return rm_trace_add(worker->job->context->trace, &worker->event, worker->waited_for, worker->waits);
}

void rm_stretch_resume(rm_worker *worker, int32_t after)
{
    worker->event.start = rm_now();
    worker->event.flops = 0;
    worker->waited_for[0] = after;
    worker->waits = 1;
}

void rm_stretch_wait_for(rm_worker *worker, int32_t event)
{
    if (worker->waits == RM_MOST_WAITS)
        rm_stretch_resume(worker, rm_stretch_close(worker));
    worker->waited_for[worker->waits++] = event;
}

/* Runs of neighbours, so that each task touches its own pages first and no other waits for them. */
void rm_front_spread(const rm_front *front, const char *kind, int64_t count, int64_t entries_each,
                     void (*body)(void *data, int64_t first, int64_t end), void *data)
{
    rm_worker *worker = front->worker;
    const rm_context *context = worker->job->context;
    const int64_t tasks = front->large ? rm_least(count * entries_each / RM_VECTOR_RUN, RM_MOST_WAITS) : 1;
    if (tasks < 2) {
        body(data, 0, count);
        return;
    }
    const int32_t before = rm_stretch_close(worker);
    const bool in_team = worker->job->in_team;
    int32_t events[RM_MOST_WAITS];
    /* clang 14 crashes here unless `body` is named. With single tasks, libomp reuses the record of one that
       has ended for the next, which ThreadSanitizer takes for a race. */
#pragma omp taskloop grainsize(1) shared(events) firstprivate(body) if (in_team)
    for (uint32_t i = 0; i < (uint32_t)tasks; i++) {
        rm_parallel_disturb(context);
        rm_event event = {kind, front->number, 0, front->width, 0, rm_now(), 0};
        body(data, count * i / tasks, count * (i + 1) / tasks);
        event.end = rm_now();
        events[i] = rm_trace_add(context->trace, &event, &before, 1);
    }

    rm_stretch_resume(worker, events[0]);
    for (int64_t i = 1; i < tasks; i++)
        rm_stretch_wait_for(worker, events[i]);
}
