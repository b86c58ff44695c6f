#include "base/parallel.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <time.h>

#include "base/crowding.h"
#include "base/topology.h"
#include "base/trace.h"

static void *bind_member(const rm_context *context)
{
    const int threads = omp_get_num_threads();
    return threads > 1 ? rm_topology_bind(context, omp_get_thread_num(), threads) : NULL;
}

void rm_parallel_tasks(const rm_context *context, int threads, void (*body)(void *data), void *data)
{
    /* Inside the caller's own team, a team of one is still needed to make our thread number 0. */
    if (threads <= 1 && omp_get_level() == 0) {
        body(data);
        return;
    }
#pragma omp parallel num_threads(threads > 1 ? threads : 1)
    {
        void *previous = bind_member(context);
#pragma omp single
        body(data);
        rm_topology_unbind(context, previous);
    }
}

typedef struct {
    const rm_context *context;
    void (*body)(void *data, int64_t chunk, int worker);
    void *data;
    const char *phase; /* NULL unless the chunks are traced */
    int64_t chunks;
    _Atomic int64_t next;
} loop;

/* Takes chunks until none is left or `deadline` has passed. Returns when the last one ended, or 0. */
static double take_chunks(loop *l, int worker, double deadline)
{
    double end = 0;
    for (int64_t chunk; end < deadline && (chunk = l->next++) < l->chunks;) {
        const double start = l->phase ? rm_now() : 0;
        l->body(l->data, chunk, worker);
        end = rm_now();
        if (l->phase)
            rm_trace_add(l->context->trace, &(rm_event){l->phase, -1, .start = start, .end = end}, NULL, 0);
    }
    return end;
}

static void share_chunks(loop *l, int threads)
{
    const double called = rm_now();
    double entered = called, ended = 0;
#pragma omp parallel num_threads(threads) reduction(max : ended)
    {
        if (omp_get_thread_num() == 0)
            entered = rm_now();
        void *previous = bind_member(l->context);
        rm_parallel_disturb(l->context);
        ended = take_chunks(l, omp_get_thread_num(), INFINITY);
        rm_topology_unbind(l->context, previous);
    }
    rm_crowding_note_team(l->context, (entered - called) + (rm_now() - fmax(entered, ended)));
}

void rm_parallel_for(const rm_context *context, int64_t chunks,
                     void (*body)(void *data, int64_t chunk, int worker), void *data)
{
    const int threads = chunks < context->threads ? (int)chunks : context->threads;
    loop l = {context, body, data, chunks > 1 ? rm_trace_fork(context->trace) : NULL, chunks, 0};
    const double patience = threads > 1 ? rm_crowding_patience(context) : 0;
    if (patience > 0) {
        const double start = rm_now();
        rm_crowding_note_alone(context, take_chunks(&l, 0, start + patience) - start);
    }
    if (threads > 1 && chunks - l.next > 1)
        share_chunks(&l, threads);
    else
        take_chunks(&l, 0, INFINITY);
    if (l.phase)
        rm_trace_join(context->trace);
}

typedef struct {
    int64_t count, length;
    void (*body)(void *data, int64_t first, int64_t end);
    void *data;
} runs;

static void take_run(void *data, int64_t chunk, int worker)
{
    const runs *r = data;
    const int64_t first = chunk * r->length;
    (void)worker;
    r->body(r->data, first, r->count - first < r->length ? r->count : first + r->length);
}

void rm_parallel_runs(const rm_context *context, int64_t count, int64_t length,
                      void (*body)(void *data, int64_t first, int64_t end), void *data)
{
    rm_parallel_for(context, (count + length - 1) / length, take_run, &(runs){count, length, body, data});
}

void rm_parallel_disturb(const rm_context *context)
{
    if (context->options.disturb == 0)
        return;
    /* The clock stands in for a generator's state: the pauses are meant to differ from run to run. */
    uint64_t bits = (uint64_t)(rm_now() * 1e9) + (uint64_t)context->options.disturb;
    bits = (bits ^ (bits >> 31)) * 0x9e3779b97f4a7c15U;
    if (bits >> 62 == 0)
        nanosleep(&(struct timespec){.tv_nsec = (long)(bits >> 32) % 100000}, NULL);
}
