#include "base/topology.h"

#include <fcntl.h>
#include <hwloc.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/parallel/quota.h"

struct rm_topology {
    pthread_mutex_t lock;
    bool tried;
    hwloc_topology_t machine; /* NULL when not loaded */
    atomic_int quota;         /* 0 until it is read */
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

/* All of the machine, since hwloc cannot restore a mask that reaches beyond its topology. */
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
    hwloc_topology_set_flags(machine, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED |
                                          HWLOC_TOPOLOGY_FLAG_NO_DISTANCES | HWLOC_TOPOLOGY_FLAG_NO_MEMATTRS |
                                          HWLOC_TOPOLOGY_FLAG_NO_CPUKINDS);
#else
    hwloc_topology_set_flags(machine, HWLOC_TOPOLOGY_FLAG_WHOLE_SYSTEM);
#endif
    if (hwloc_topology_load(machine) != 0) {
        hwloc_topology_destroy(machine);
        return NULL;
    }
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

static void add_place(rm_cpu_set *cpus, int place)
{
    const int count = omp_get_place_num_procs(place);
    int *processor = calloc((size_t)count + 1, sizeof *processor);
    if (!processor)
        return;
    omp_get_place_proc_ids(place, processor);
    for (int k = 0; k < count; k++)
        hwloc_bitmap_set(cpus, (unsigned)processor[k]);
    free(processor);
}

/* The processors at our disposal, or NULL. Where there are no masks, as on macOS, they are all. */
static rm_cpu_set *available_cpus(hwloc_topology_t machine)
{
    rm_cpu_set *cpus = machine ? hwloc_bitmap_alloc() : NULL;
    if (!cpus)
        return NULL;
    const int places = omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places();
    for (int place = 0; place < places; place++)
        add_place(cpus, place);
    if (places == 0 && hwloc_get_cpubind(machine, cpus, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_copy(cpus, hwloc_topology_get_allowed_cpuset(machine));
    return cpus;
}

/* The next object of this type that has one of `cpus`, or NULL. Where cores are unknown, processors serve. */
static hwloc_obj_t next_among(hwloc_topology_t machine, const rm_cpu_set *cpus, hwloc_obj_type_t type,
                              hwloc_obj_t previous)
{
    const int depth = type == HWLOC_OBJ_CORE ? hwloc_get_type_or_below_depth(machine, type)
                                             : hwloc_get_type_depth(machine, type);
    return hwloc_get_next_obj_covering_cpuset_by_depth(machine, cpus, depth, previous);
}

static int count_among(hwloc_topology_t machine, const rm_cpu_set *cpus, hwloc_obj_type_t type)
{
    int count = 0;
    for (hwloc_obj_t object = NULL; (object = next_among(machine, cpus, type, object));)
        count++;
    return count;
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
    rm_cpu_set *cpus = available_cpus(machine);
    const int cores = cpus ? count_among(machine, cpus, HWLOC_OBJ_CORE) : 0;
    rm_cpu_set_free(cpus);
    return cores >= 1 && cores < processors ? cores : processors;
}

int rm_topology_quota(const rm_context *context)
{
    if (context->topology->quota == 0)
        context->topology->quota = rm_cpu_quota("");
    return context->topology->quota;
}

/* Virtual machines often hide their caches, or the sizes of them. Such a level is left out. */
static void describe_caches(hwloc_topology_t machine, const rm_cpu_set *cpus, char *text, size_t size)
{
    static const hwloc_obj_type_t levels[] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE, HWLOC_OBJ_L3CACHE};
    for (size_t k = 0; k < sizeof levels / sizeof *levels; k++) {
        const struct hwloc_obj *cache = next_among(machine, cpus, levels[k], NULL);
        const unsigned long kibibytes = cache ? (unsigned long)(cache->attr->cache.size >> 10) : 0;
        const size_t length = strlen(text);
        if (kibibytes > 0)
            (void)snprintf(text + length, size - length, ", L%zu %lu KiB", k + 1, kibibytes);
    }
}

void rm_topology_describe(const rm_context *context, char *text, size_t size)
{
    hwloc_topology_t machine = machine_of(context);
    rm_cpu_set *cpus = available_cpus(machine);
    if (!cpus) {
        (void)snprintf(text, size, "hardware threads %d", omp_get_num_procs());
        return;
    }
    (void)snprintf(text, size, "packages %d, NUMA nodes %d, cores %d, hardware threads %d",
                   count_among(machine, cpus, HWLOC_OBJ_PACKAGE),
                   count_among(machine, cpus, HWLOC_OBJ_NUMANODE), count_among(machine, cpus, HWLOC_OBJ_CORE),
                   count_among(machine, cpus, HWLOC_OBJ_PU));
    describe_caches(machine, cpus, text, size);
    rm_cpu_set_free(cpus);
}

rm_cpu_set *rm_topology_cpus_to_bind(const rm_context *context)
{
    if (context->options.bind == RM_BIND_NONE || omp_get_proc_bind() != omp_proc_bind_false)
        return NULL;
    return available_cpus(machine_of(context));
}

void rm_cpu_set_free(rm_cpu_set *cpus)
{
    hwloc_bitmap_free(cpus);
}

static hwloc_obj_t core_for(const rm_context *context, hwloc_topology_t machine, const rm_cpu_set *cpus,
                            int thread, int threads)
{
    const int cores = count_among(machine, cpus, HWLOC_OBJ_CORE);
    if (cores == 0)
        return NULL;
    const int place = context->options.bind == RM_BIND_SPREAD ? thread * cores / threads : thread % cores;
    hwloc_obj_t core = NULL;
    for (int k = 0; k <= place; k++)
        core = next_among(machine, cpus, HWLOC_OBJ_CORE, core);
    return core;
}

rm_cpu_set *rm_topology_bind(const rm_context *context, const rm_cpu_set *cpus, int thread, int threads)
{
    hwloc_topology_t machine = machine_of(context);
    const struct hwloc_obj *core = core_for(context, machine, cpus, thread, threads);
    rm_cpu_set *previous = hwloc_bitmap_alloc(), *own = hwloc_bitmap_alloc();
    const bool bound = core && previous && own && hwloc_bitmap_and(own, core->cpuset, cpus) == 0 &&
                       hwloc_get_cpubind(machine, previous, HWLOC_CPUBIND_THREAD) == 0 &&
                       hwloc_set_cpubind(machine, own, HWLOC_CPUBIND_THREAD) == 0;
    rm_cpu_set_free(own);
    if (bound)
        return previous;
    rm_cpu_set_free(previous);
    return NULL;
}

void rm_topology_unbind(const rm_context *context, rm_cpu_set *previous)
{
    if (previous)
        hwloc_set_cpubind(machine_of(context), previous, HWLOC_CPUBIND_THREAD);
    rm_cpu_set_free(previous);
}
