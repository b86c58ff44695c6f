#include "base/topology.h"

#include <fcntl.h>
#include <hwloc.h>
#include <omp.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct rm_topology {
    pthread_mutex_t lock;
    bool tried;
    hwloc_topology_t machine; /* restricted to the process's CPU set; NULL when not loaded */
};

struct rm_topology *rm_topology_create(const rm_context *context)
{
    struct rm_topology *topology = rm_allocate_zeroed(context, 1, sizeof *topology);
    if (topology)
        pthread_mutex_init(&topology->lock, NULL);
    return topology;
}

void rm_topology_free(const rm_context *context, struct rm_topology *topology)
{
    if (!topology)
        return;
    if (topology->machine)
        hwloc_topology_destroy(topology->machine);
    pthread_mutex_destroy(&topology->lock);
    rm_free(context, topology);
}

static void restrict_to_process(hwloc_topology_t machine)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (allowed && hwloc_get_cpubind(machine, allowed, HWLOC_CPUBIND_PROCESS) == 0 &&
        !hwloc_bitmap_isincluded(hwloc_topology_get_topology_cpuset(machine), allowed))
        hwloc_topology_restrict(machine, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    hwloc_bitmap_free(allowed);
}

static hwloc_topology_t load(void)
{
    hwloc_topology_t machine = NULL;
    if (hwloc_topology_init(&machine) != 0)
        return NULL;
#if HWLOC_API_VERSION >= 0x00020100
    /* This component moves the calling thread over all processors, and adds nothing that we use. */
    hwloc_topology_set_components(machine, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
#endif
#if HWLOC_API_VERSION >= 0x00020800
    hwloc_topology_set_flags(machine, HWLOC_TOPOLOGY_FLAG_NO_DISTANCES | HWLOC_TOPOLOGY_FLAG_NO_MEMATTRS |
                                          HWLOC_TOPOLOGY_FLAG_NO_CPUKINDS);
#endif
    if (hwloc_topology_load(machine) != 0) {
        hwloc_topology_destroy(machine);
        return NULL;
    }
    /* With OMP_PROC_BIND the runtime has already pinned the first thread, whose set then says nothing. */
    if (omp_get_proc_bind() == omp_proc_bind_false)
        restrict_to_process(machine);
    return machine;
}

static hwloc_topology_t machine_of(const rm_context *context)
{
    struct rm_topology *topology = context->topology;
    pthread_mutex_lock(&topology->lock);
    if (!topology->tried)
        topology->machine = load();
    topology->tried = true;
    pthread_mutex_unlock(&topology->lock);
    return topology->machine;
}

static int core_depth(hwloc_topology_t machine)
{
    return hwloc_get_type_or_below_depth(machine, HWLOC_OBJ_CORE);
}

/* Linux tells this in microseconds, where loading the topology takes milliseconds. */
static bool has_one_thread_per_core(void)
{
    const int file = open("/sys/devices/system/cpu/smt/active", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    char active = '1';
    const bool known = read(file, &active, 1) == 1;
    close(file);
    return known && active == '0';
}

int rm_topology_cores(const rm_context *context)
{
    const int processors = omp_get_num_procs();
    if (has_one_thread_per_core())
        return processors;
    hwloc_topology_t machine = machine_of(context);
    const int cores = machine ? (int)hwloc_get_nbobjs_by_depth(machine, core_depth(machine)) : 0;
    return cores >= 1 && cores < processors ? cores : processors;
}

/* Virtual machines often hide their caches, or the sizes of them. Such a level is left out. */
static void describe_caches(hwloc_topology_t machine, char *text, size_t size)
{
    static const hwloc_obj_type_t levels[] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE, HWLOC_OBJ_L3CACHE};
    for (size_t k = 0; k < sizeof levels / sizeof *levels; k++) {
        const struct hwloc_obj *cache = hwloc_get_obj_by_type(machine, levels[k], 0);
        const unsigned long kibibytes = cache ? (unsigned long)(cache->attr->cache.size >> 10) : 0;
        const size_t length = strlen(text);
        if (kibibytes > 0)
            (void)snprintf(text + length, size - length, ", L%zu %lu KiB", k + 1, kibibytes);
    }
}

void rm_topology_describe(const rm_context *context, char *text, size_t size)
{
    hwloc_topology_t machine = machine_of(context);
    if (!machine) {
        (void)snprintf(text, size, "hardware threads %d", omp_get_num_procs());
        return;
    }
    (void)snprintf(text, size, "packages %d, NUMA nodes %d, cores %d, hardware threads %d",
                   hwloc_get_nbobjs_by_type(machine, HWLOC_OBJ_PACKAGE),
                   hwloc_get_nbobjs_by_type(machine, HWLOC_OBJ_NUMANODE), rm_topology_cores(context),
                   hwloc_get_nbobjs_by_type(machine, HWLOC_OBJ_PU));
    describe_caches(machine, text, size);
}

void *rm_topology_bind(const rm_context *context, int thread, int threads)
{
    if (context->options.bind == RM_BIND_NONE || omp_get_proc_bind() != omp_proc_bind_false)
        return NULL;
    hwloc_topology_t machine = machine_of(context);
    if (!machine)
        return NULL;
    const int cores = (int)hwloc_get_nbobjs_by_depth(machine, core_depth(machine));
    const int place = context->options.bind == RM_BIND_SPREAD ? thread * cores / threads : thread % cores;
    const struct hwloc_obj *core = hwloc_get_obj_by_depth(machine, core_depth(machine), (unsigned)place);
    hwloc_bitmap_t previous = hwloc_bitmap_alloc();
    if (previous && core && hwloc_get_cpubind(machine, previous, HWLOC_CPUBIND_THREAD) == 0 &&
        hwloc_set_cpubind(machine, core->cpuset, HWLOC_CPUBIND_THREAD) == 0)
        return previous;
    hwloc_bitmap_free(previous);
    return NULL;
}

void rm_topology_unbind(const rm_context *context, void *previous)
{
    if (!previous)
        return;
    hwloc_set_cpubind(machine_of(context), previous, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_free(previous);
}
