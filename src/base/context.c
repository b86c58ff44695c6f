#include "base/context.h"

#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <time.h>

#include "base/crowding.h"
#include "base/memory.h"
#include "base/messages.h"
#include "base/names.h"
#include "base/progress.h"
#include "base/topology.h"
#include "base/trace.h"

int rm_context_init_small(rm_context *context, const rm_allocator *allocator)
{
    *context = (rm_context){
        .threads = 1, .small = true, .progress_weight = 1, .kernels = rm_kernels_select(RM_ISA_AUTO)};
    rm_options_init(&context->options);
    context->memory = rm_memory_create(allocator);
    context->messages = context->memory ? rm_messages_create(context) : NULL;
    context->names =
        context->messages ? rm_allocate_zeroed(context, RM_NAMED_KINDS, sizeof *context->names) : NULL;
    context->progress = context->names ? rm_progress_create(context) : NULL;
    context->topology = context->progress ? rm_topology_create(context) : NULL;
    context->crowding = context->topology ? rm_allocate_zeroed(context, 1, sizeof *context->crowding) : NULL;
    context->trace = context->crowding ? rm_trace_create(context) : NULL;
    if (context->trace)
        return 0;
    rm_context_release(context);
    return ROWMERGE_OUT_OF_MEMORY;
}

/* A count that the option "threads" would refuse is a mistake, and is passed over. */
static bool is_count_set(void)
{
    const char *setting = getenv("OMP_NUM_THREADS");
    const long long count = setting ? strtoll(setting, NULL, 10) : 0;
    const double most = rm_option_find("threads")->most;
    return count > 0 && (double)count <= most && omp_get_max_threads() <= most;
}

int rm_context_threads(const rm_context *context)
{
    if (omp_get_active_level() >= omp_get_max_active_levels())
        return 1;
    const int64_t limit = rm_least(rm_least(omp_get_thread_limit(), rm_crowding_limit(context)),
                                   context->most_threads ? context->most_threads : INT_MAX);
    if (context->options.threads > 0)
        return (int)rm_least(context->options.threads, limit);
    const int wanted = (int)rm_least(omp_get_max_threads(), limit);
    if (context->small || wanted == 1)
        return 1;
    if (is_count_set())
        return wanted;
    return (int)rm_least(wanted, rm_least(rm_topology_cores(context), rm_topology_quota(context)));
}

int rm_context_configure(rm_context *context)
{
    const struct rm_kernels *kernels = rm_kernels_select((int)context->options.isa);
    if (!kernels)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "this processor or build lacks the instruction set %s",
                       rm_option_word(rm_option_find("isa"), (double)context->options.isa));
    context->kernels = kernels;
    context->threads = rm_context_threads(context);
    if (context->trace)
        rm_trace_restart(context, context->trace);
    return 0;
}

void rm_context_release(rm_context *context)
{
    rm_trace_free(context, context->trace);
    rm_free(context, context->crowding);
    rm_topology_free(context, context->topology);
    rm_progress_free(context, context->progress);
    for (int place = 0; context->names && place < RM_NAMED_KINDS; place++)
        rm_names_release(context, &context->names[place]);
    rm_free(context, context->names);
    rm_messages_free(context, context->messages);
    rm_memory_free(context->memory);
    *context = (rm_context){0};
}

double rm_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
