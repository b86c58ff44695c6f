#include "base/parallel.h"

#include <omp.h>
#include <stdatomic.h>
#include <time.h>

#include "base/topology.h"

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

void rm_parallel_for(const rm_context *context, int64_t chunks,
                     void (*body)(void *data, int64_t chunk, int worker), void *data)
{
    const int threads = chunks < context->threads ? (int)chunks : context->threads;
    if (threads <= 1) {
        for (int64_t chunk = 0; chunk < chunks; chunk++)
            body(data, chunk, 0);
        return;
    }
    _Atomic int64_t next = 0;
#pragma omp parallel num_threads(threads)
    {
        void *previous = bind_member(context);
        rm_parallel_disturb(context);
        for (int64_t chunk = next++; chunk < chunks; chunk = next++)
            body(data, chunk, omp_get_thread_num());
        rm_topology_unbind(context, previous);
    }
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
