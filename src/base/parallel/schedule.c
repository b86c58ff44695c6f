/* Ready tasks wait in a heap of our own, longest remaining path first, because libgomp has one queue, clamps
 * priorities, and runs a task inside its creator once the queue is long. An OpenMP task is created for each
 * one that gets a worker and its memory. Threads without one are free to take the tiles of large fronts. */
#include <pthread.h>
#include <stdatomic.h>

#include "base/parallel.h"
#include "base/scratch.h"
#include "base/tasks.h"
#include "base/trace.h"

typedef struct {
    int32_t task; /* -1: the worker is free */
    int64_t offset, end;
} seat;

typedef struct {
    const rm_context *context;
    const rm_tasks *tasks;
    const rm_traversal *traversal;
    double *priority;
    int32_t *waiting; /* unfinished children */
    int32_t *heap;
    int32_t ready;
    seat *seats;
    int status;
    pthread_mutex_t lock;
} schedule;

static void push(schedule *s, int32_t task)
{
    int32_t i = s->ready++;
    for (; i > 0 && s->priority[s->heap[(i - 1) / 2]] < s->priority[task]; i = (i - 1) / 2)
        s->heap[i] = s->heap[(i - 1) / 2];
    s->heap[i] = task;
}

static void pop(schedule *s)
{
    const int32_t task = s->heap[--s->ready];
    int32_t i = 0;
    for (int32_t child = 1; child < s->ready; child = 2 * i + 1) {
        if (child + 1 < s->ready && s->priority[s->heap[child + 1]] > s->priority[s->heap[child]])
            child++;
        if (s->priority[s->heap[child]] <= s->priority[task])
            break;
        s->heap[i] = s->heap[child];
        i = child;
    }
    s->heap[i] = task;
}

/* The lowest offset at which `bytes` overlap no running task, or -1. */
static int64_t find_room(const schedule *s, int64_t bytes)
{
    int64_t offset = 0;
    for (int w = 0; w < s->traversal->threads; w++) {
        const seat *other = &s->seats[w];
        if (other->task >= 0 && other->offset < offset + bytes && offset < other->end) {
            offset = other->end;
            w = -1;
        }
    }
    return offset + bytes <= s->traversal->pool ? offset : -1;
}

/* Gives the most urgent ready task to a free worker, `preferred` if it can, and returns the worker or -1. */
static int seat_next(schedule *s, int preferred)
{
    pthread_mutex_lock(&s->lock);
    int worker = preferred;
    for (int w = 0; w < s->traversal->threads && s->seats[worker].task >= 0; w++)
        worker = w;
    int64_t offset = -1;
    if (s->ready > 0 && !s->status && s->seats[worker].task < 0) {
        const int32_t task = s->heap[0];
        const int64_t bytes = s->traversal->need ? s->traversal->need[task] : 0;
        offset = find_room(s, bytes);
        if (offset >= 0) {
            s->seats[worker] = (seat){task, offset, offset + bytes};
            pop(s);
        }
    }
    pthread_mutex_unlock(&s->lock);
    return offset < 0 ? -1 : worker;
}

static void finish(schedule *s, int worker, int status)
{
    const rm_tasks *tasks = s->tasks;
    pthread_mutex_lock(&s->lock);
    const int32_t task = s->seats[worker].task, parent = tasks->parent[task];
    s->seats[worker].task = -1;
    if (!s->status)
        s->status = status;
    if (s->traversal->downward) {
        for (int32_t child = rm_tasks_last_child(tasks, task); child >= 0; child = tasks->sibling[child])
            push(s, child);
    } else if (parent >= 0 && --s->waiting[parent] == 0) {
        push(s, parent);
    }
    pthread_mutex_unlock(&s->lock);
}

/* Runs tasks for as long as it finds any, and calls in other workers for the surplus. */
static void work(schedule *s, int worker) // NOLINT(misc-no-recursion): through tasks, not the stack
{
    while (worker >= 0) {
        for (int other = seat_next(s, worker); other >= 0; other = seat_next(s, worker)) {
#pragma omp task firstprivate(s, other)
            work(s, other);
        }
        int status = 0;
        /* A task of its own, so that a taskwait in the body does not wait for the workers above. */
#pragma omp task if (0) shared(status)
        status =
            s->traversal->body(s->traversal->data, s->seats[worker].task, worker, s->seats[worker].offset);
        rm_parallel_disturb(s->context);
        finish(s, worker, status);
        worker = seat_next(s, worker);
    }
}

static void start(void *data)
{
    work(data, seat_next(data, 0));
}

static void prepare(schedule *s)
{
    const rm_tasks *tasks = s->tasks;
    const bool downward = s->traversal->downward;
    for (int32_t k = 0; k < tasks->count; k++) {
        const int32_t t = downward ? k : tasks->count - 1 - k, parent = tasks->parent[t];
        s->priority[t] += tasks->cost[t];
        if (parent < 0)
            continue;
        s->waiting[parent]++;
        if (!downward)
            s->priority[t] += s->priority[parent];
        else if (s->priority[parent] < s->priority[t])
            s->priority[parent] = s->priority[t];
    }
    for (int32_t t = 0; t < tasks->count; t++)
        if (downward ? tasks->parent[t] < 0 : s->waiting[t] == 0)
            push(s, t);
    for (int w = 0; w < s->traversal->threads; w++)
        s->seats[w].task = -1;
}

static int run_in_order(const rm_tasks *tasks, const rm_traversal *traversal)
{
    int status = 0;
    for (int32_t k = 0; k < tasks->count && !status; k++)
        status = traversal->body(traversal->data, traversal->downward ? tasks->count - 1 - k : k, 0, 0);
    return status;
}

static int run(const rm_context *context, const rm_tasks *tasks, const rm_traversal *traversal)
{
    rm_scratch scratch = {.context = context};
    if (traversal->threads <= 1)
        return run_in_order(tasks, traversal);
    schedule s = {
        .context = context, .tasks = tasks, .traversal = traversal, .lock = PTHREAD_MUTEX_INITIALIZER};
    s.priority = rm_scratch_zeroed(&scratch, tasks->count, sizeof *s.priority);
    s.waiting = rm_scratch_zeroed(&scratch, tasks->count, sizeof *s.waiting);
    s.heap = rm_scratch_take(&scratch, tasks->count, sizeof *s.heap);
    s.seats = rm_scratch_take(&scratch, traversal->threads, sizeof *s.seats);
    if (!scratch.status) {
        prepare(&s);
        rm_parallel_tasks(context, traversal->threads, start, &s);
    }
    pthread_mutex_destroy(&s.lock);
    rm_scratch_release(&scratch);
    return scratch.status ? scratch.status : s.status;
}

/* A traversal whose tasks go into the trace. */
typedef struct {
    const rm_context *context;
    const rm_tasks *tasks;
    const rm_traversal *traversal;
    const char *phase;
    int32_t *event;   /* per task */
    int32_t *awaited; /* per task a run of events, from `listed` on */
    _Atomic int32_t listed;
} watch;

static int run_watched(void *data, int32_t task, int worker, int64_t offset)
{
    watch *w = data;
    const rm_tasks *tasks = w->tasks;
    const bool downward = w->traversal->downward;
    const int32_t first = downward ? tasks->parent[task] : rm_tasks_last_child(tasks, task);
    int32_t count = 0;
    for (int32_t t = first; t >= 0; t = downward ? -1 : tasks->sibling[t])
        count++;
    int32_t *after = w->awaited + atomic_fetch_add(&w->listed, count);
    for (int32_t t = first, k = 0; k < count; t = tasks->sibling[t])
        after[k++] = w->event[t];
    rm_event event = {w->phase, tasks->first[task + 1] - 1, .start = rm_now()};
    const int status = w->traversal->body(w->traversal->data, task, worker, offset);
    event.end = rm_now();
    w->event[task] = rm_trace_add(w->context->trace, &event, after, count);
    return status;
}

int rm_tasks_run(const rm_context *context, const rm_tasks *tasks, const rm_traversal *traversal)
{
    watch w = {context, tasks, traversal, .phase = tasks->count > 1 ? rm_trace_fork(context->trace) : NULL};
    if (!w.phase)
        return run(context, tasks, traversal);
    rm_traversal watched = *traversal;
    watched.body = run_watched;
    watched.data = &w;
    w.event = rm_allocate(context, 2 * (int64_t)tasks->count, sizeof *w.event);
    w.awaited = w.event ? w.event + tasks->count : NULL;
    const int status = w.event ? run(context, tasks, &watched) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, w.event);
    rm_trace_join(context->trace);
    return status;
}
