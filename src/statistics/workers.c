#include "statistics/workers.h"

#include <stdatomic.h>

#include "base/parallel.h"

/* Each worker has cache lines of its own. */
typedef struct {
    _Alignas(64) rm_statistics_worker worker;
} seat;

typedef struct {
    const rm_context *context;
    const rm_loop *loop;
    seat *seats;
    atomic_int status;
} team;

static void run_chunk(void *data, int64_t chunk, int number)
{
    team *t = data;
    const rm_loop *loop = t->loop;
    rm_statistics_worker *worker = &t->seats[number].worker;
    const int64_t first = chunk * loop->chunk, left = loop->count - first;
    const int64_t count = left < loop->chunk ? left : loop->chunk;
    if (t->status)
        return;
    worker->context = t->context;
    if (!worker->scratch && loop->scratch_bytes > 0)
        worker->scratch = rm_allocate(t->context, loop->scratch_bytes, 1);
    int status = worker->scratch || loop->scratch_bytes == 0 ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t index = first; index < first + count && !status; index++)
        status = loop->step(loop->data, index, worker);
    if (!status)
        status = rm_progress_advance(t->context, loop->share * (double)count / (double)loop->count);
    if (status)
        t->status = status;
}

int rm_loop_run(const rm_context *context, const rm_loop *loop)
{
    team t = {context, loop, rm_allocate_zeroed(context, context->threads, sizeof *t.seats), 0};
    if (!t.seats)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_parallel_for(context, (loop->count + loop->chunk - 1) / loop->chunk, run_chunk, &t);
    for (int w = 0; w < context->threads; w++) {
        rm_free(context, t.seats[w].worker.scratch);
        rm_path_release(context, &t.seats[w].worker.path);
    }
    rm_free(context, t.seats);
    return t.status;
}

int rm_worker_clear_path(rm_statistics_worker *worker, const rm_statistics *statistics)
{
    if (!worker->path.statistics)
        return rm_path_init(worker->context, statistics, &worker->path);
    rm_path_clear(&worker->path);
    return rm_progress_advance(worker->context, 0);
}
