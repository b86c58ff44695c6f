/* The door to hwloc. The topology is loaded at its first use, which small problems never reach. Where it
 * cannot be loaded, OpenMP's processor count serves and nothing is bound. Thread safe. */
#ifndef RM_TOPOLOGY_H
#define RM_TOPOLOGY_H

#include "base/context.h"

struct rm_topology *rm_topology_create(const rm_context *context);
void rm_topology_free(const rm_context *context, struct rm_topology *topology);

/* Physical cores in the process's CPU set; at least 1. */
int rm_topology_cores(const rm_context *context);
/* One line on packages, NUMA nodes, cores and caches. */
void rm_topology_describe(const rm_context *context, char *text, size_t size);

/* Binds the calling thread, number `thread` of `threads`, to a core as options.bind says. Gives what
 * rm_topology_unbind needs to undo that, or NULL when the thread was left alone. */
void *rm_topology_bind(const rm_context *context, int thread, int threads);
void rm_topology_unbind(const rm_context *context, void *previous);

#endif
