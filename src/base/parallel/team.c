#include "base/parallel/team.h"

#include <omp.h>

#include "base/crowding.h"
#include "base/float_environment.h"
#include "base/parallel/fork.h"
#include "base/parallel/headroom.h"
#include "base/topology.h"

typedef struct {
    const rm_context *context;
    int threads, most;
    void (*member)(void *data);
    void *data;
    const rm_float_state *caller;
    const rm_cpu_set *cpus; /* NULL unless the threads are to be bound */
} team;

/* The size of the last outermost team of several threads that this thread led. libgomp keeps just those
 * threads for the next one; for a nested team it makes new ones each time. */
static _Thread_local int kept_threads = 1;

/* The runtime ends the process when it cannot create a thread. Where not all can be created, half of those
 * that could are given up: to the host, and to the problem's memory if it is address space that ran out. */
static int safe_size(const team *t)
{
    const int kept = omp_get_level() == 0 ? kept_threads : 1;
    const int wanted = (int)rm_least(kept > t->threads ? rm_least(kept, t->most) : t->threads,
                                     rm_crowding_limit(t->context));
    if (wanted <= kept)
        return wanted;
    const int room = rm_thread_headroom(wanted - kept);
    if (kept + room == wanted)
        return wanted;
    rm_crowding_note_limit(t->context, (kept + room + 1) / 2);
    return (kept + room + 1) / 2;
}

static void take_part(const team *t)
{
    RM_WORKER_ENTRY(t->caller);
    const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
    if (thread == 0 && threads > 1 && omp_get_level() == 1)
        kept_threads = threads;
    rm_cpu_set *previous =
        t->cpus && threads > 1 ? rm_topology_bind(t->context, t->cpus, thread, threads) : NULL;
    t->member(t->data);
    rm_topology_unbind(t->context, previous);
}

/* New threads inherit their maker's floating-point environment, and stay on to serve the host's own teams.
 * So they are made in the host's. */
static void open_as_host(const team *t, int threads)
{
    RM_USER_CALLBACK();
#pragma omp parallel num_threads(threads)
    take_part(t);
}

static void lead(void *data)
{
    const team *t = data;
    RM_WORKER_ENTRY(t->caller);
    open_as_host(t, safe_size(t));
}

void rm_team_run(const rm_context *context, int threads, int most, void (*member)(void *data), void *data)
{
    rm_cpu_set *cpus = threads > 1 ? rm_topology_cpus_to_bind(context) : NULL;
    team t = {context, threads, most, member, data, rm_float_caller(), cpus};
    if (threads == 1 || omp_get_level() > 0 || !rm_fork_took_threads()) {
        lead(&t);
    } else if (!rm_fork_delegate(lead, &t)) {
        rm_crowding_note_limit(context, 1);
        lead(&t);
    }
    rm_cpu_set_free(cpus);
}
