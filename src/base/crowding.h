/* Keeps short loops off the threads while other processes hold the cores. Thread safe.
 *
 * A team can neither start nor end until each of its threads has been given a core, which on a busy machine
 * takes milliseconds. Once teams lose that much, a loop first works alone for as long as a team would lose.
 * That patience fades, so that teams are tried again. No result depends on who runs a chunk. */
#ifndef RM_CROWDING_H
#define RM_CROWDING_H

#include "base/context.h"

/* Threads that race here can only lose a hint. */
struct rm_crowding {
    _Atomic double last_loss, patience;
    _Atomic int limit; /* 0: none */
};

/* The seconds of work that are not worth a team; 0 on a quiet machine. */
double rm_crowding_patience(const rm_context *context);

void rm_crowding_note_team(const rm_context *context, double lost_seconds);
void rm_crowding_note_alone(const rm_context *context, double seconds);

/* The most threads that a team can have, once the system has refused one; else INT_MAX. */
int rm_crowding_limit(const rm_context *context);
void rm_crowding_note_limit(const rm_context *context, int threads);

#endif
