/* Teams in a forked process.
 *
 * libgomp keeps, for each thread that has led a team, that team's threads. A fork copies the record but not
 * the threads, so the child's next team waits for them for ever, be it ours or the host's that made them.
 * A thread born in the child has no such record, and can lead the teams in the forking thread's stead. */
#ifndef RM_FORK_H
#define RM_FORK_H

#include <stdbool.h>

/* Whether the calling thread came here through a fork that may have left threads of its teams behind. */
bool rm_fork_took_threads(void);

/* For that thread alone: runs body(data) on its deputy, and waits. False when no deputy can be created. */
bool rm_fork_delegate(void (*body)(void *data), void *data);

#endif
