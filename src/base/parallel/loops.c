#include "base/parallel.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <time.h>

#include "base/crowding.h"
#include "base/parallel/team.h"
#include "base/trace.h"

typedef struct {
    void (*body)(void *data);
    void *data;
} root_task;

/* The other threads take up tasks at the barrier that ends the construct. */
static void run_root_task(void *data)
{
    const root_task *root = data;
#pragma omp single
    root->body(root->data);
}

void rm_parallel_tasks(const rm_context *context, int threads, void (*body)(void *data), void *data)
{
    /* Inside the caller's own team, a team of one is still needed to make our thread number 0. */
    if (threads <= 1 && omp_get_level() == 0) {
        body(data);
        return;
    }
    threads = threads > 1 ? threads : 1;
    rm_team_run(context, threads, threads, run_root_task, &(root_task){body, data});
}

typedef struct {
    const rm_context *context;
    rm_loop loop;
    const char *phase; /* NULL unless the chunks are traced */
    int64_t chunks;
    _Atomic int64_t next;
    atomic_int status;
} team;

static int run_chunk(team *l, rm_chunk *chunk)
{
    const rm_loop *loop = &l->loop;
    chunk->first = chunk->number * loop->length;
    chunk->end = rm_least(chunk->first + loop->length, loop->count);
    if (loop->scratch_bytes > 0 && !chunk->scratch &&
        !(chunk->scratch = rm_allocate_zeroed(l->context, loop->scratch_bytes, 1)))
        return ROWMERGE_OUT_OF_MEMORY;
    const int status = loop->body(loop->data, *chunk);
    const double share = loop->share * (double)(chunk->end - chunk->first) / (double)loop->count;
    return status || share == 0 ? status : rm_progress_advance(l->context, share);
}

/* Takes chunks until none is left or `deadline` has passed. Returns when the last one ended, or 0. */
static double take_chunks(team *l, int worker, double deadline)
{
    double end = 0;
    rm_chunk chunk = {.worker = worker};
    while (end < deadline && !l->status && (chunk.number = l->next++) < l->chunks) {
        const double start = l->phase ? rm_now() : 0;
        const int status = run_chunk(l, &chunk);
        if (status)
            l->status = status;
        end = rm_now();
        if (l->phase)
            rm_trace_add(l->context->trace, &(rm_event){l->phase, -1, .start = start, .end = end}, NULL, 0);
    }
    rm_free(l->context, chunk.scratch);
    return end;
}

typedef struct {
    team *loop;
    int threads;
    double entered;
    _Atomic double ended; /* the last chunk */
} sharing;

static void take_share(void *data)
{
    sharing *s = data;
    const int worker = omp_get_thread_num();
    if (worker == 0)
        s->entered = rm_now();
    if (worker >= s->threads)
        return;
    rm_parallel_disturb(s->loop->context);
    const double ended = take_chunks(s->loop, worker, INFINITY);
    for (double last = s->ended; last < ended && !atomic_compare_exchange_weak(&s->ended, &last, ended);)
        continue;
}

static void share_chunks(team *l, int threads)
{
    const double called = rm_now();
    sharing s = {l, threads, called, 0};
    rm_team_run(l->context, threads, l->context->threads, take_share, &s);
    rm_crowding_note_team(l->context, (s.entered - called) + (rm_now() - fmax(s.entered, s.ended)));
}

int rm_parallel_for(const rm_context *context, rm_loop loop)
{
    RM_ASSERT(loop.count >= 0 && loop.length > 0);
    const int64_t chunks = rm_divide_up(loop.count, loop.length);
    const int threads = chunks < context->threads ? (int)chunks : context->threads;
    team l = {context, loop, chunks > 1 ? rm_trace_fork(context->trace) : NULL, chunks, 0, 0};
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
    return l.status;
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
