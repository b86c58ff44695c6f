/* The door to hwloc. The topology is loaded at its first use, which small problems never reach. Where it
 * cannot be loaded, OpenMP's processor count serves and nothing is bound. Thread safe.
 *
 * The processors at our disposal are those of the calling thread's mask, as it is at the time. Under
 * OMP_PROC_BIND the runtime has pinned that thread, and they are those of OpenMP's places. */
#ifndef RM_TOPOLOGY_H
#define RM_TOPOLOGY_H

#include "base/context.h"

typedef struct hwloc_bitmap_s rm_cpu_set;

struct rm_topology *rm_topology_create(const rm_context *context);
void rm_topology_free(const rm_context *context, struct rm_topology *topology);

/* Physical cores at our disposal; at least 1. */
int rm_topology_cores(const rm_context *context);
/* The processors' worth of time that a container may use; INT_MAX without a quota. */
int rm_topology_quota(const rm_context *context);
/* One line on packages, NUMA nodes, cores and caches. */
void rm_topology_describe(const rm_context *context, char *text, size_t size);

/* The processors to bind a team to, or NULL when options.bind or OMP_PROC_BIND says not to. */
rm_cpu_set *rm_topology_cpus_to_bind(const rm_context *context);
void rm_cpu_set_free(rm_cpu_set *cpus);

/* Binds the calling thread, number `thread` of `threads`, to a core among `cpus` as options.bind says. Gives
 * its former mask, which rm_topology_unbind restores and frees, or NULL when the thread was left alone. */
rm_cpu_set *rm_topology_bind(const rm_context *context, const rm_cpu_set *cpus, int thread, int threads);
void rm_topology_unbind(const rm_context *context, rm_cpu_set *previous);

#endif
