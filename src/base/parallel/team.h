/* The only place that opens an OpenMP team, so that binding, the floating-point environment, a shortage of
 * threads and forked processes are handled once. */
#ifndef RM_TEAM_H
#define RM_TEAM_H

#include "base/context.h"

/* Runs member(data) once on each thread of a team, which may be smaller than asked for. It asks for
 * `threads`, or for up to `most` where that spares the runtime ending threads that it will need again. */
void rm_team_run(const rm_context *context, int threads, int most, void (*member)(void *data), void *data);

#endif
