/* The processes of one problem: how they fail together, hold memory and exchange messages.
 *
 * A failure sticks. Local work does nothing once team->status is set, but every process still makes every
 * collective call below, each of which begins by agreeing on the status. So no path may skip one on the
 * strength of what one process alone knows. */
#ifndef RM_MPI_TEAM_H
#define RM_MPI_TEAM_H

#include <stdbool.h>

#include "rowmerge_mpi.h"

typedef struct {
    MPI_Comm communicator;
    int rank, size;
    int status;
    bool agreed; /* all have this failure */
    char message[ROWMERGE_MESSAGE_SIZE];
    int64_t message_bytes;
    int64_t held, lent; /* bytes in rm_bytes, and in the library's problems and blocks */
    int64_t limit, peak;
} rm_team;

/* Keeps the first failure, and returns its status. */
int rm_team_fail(rm_team *team, int status, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Collective. Gives all the failure of the lowest process that has one, and returns the status. */
int rm_team_agree(rm_team *team);

/* A growing array. Starts zeroed. */
typedef struct {
    void *data;
    int64_t size, room;
} rm_bytes;

#define RM_COUNT(bytes, type) ((bytes).size / (int64_t)sizeof(type))

/* Appends `count` items of zeros, and returns the first, or NULL exactly if the team has failed. */
void *rm_bytes_grow(rm_team *team, rm_bytes *bytes, int64_t count, size_t item);
void rm_bytes_put(rm_team *team, rm_bytes *bytes, const void *items, int64_t count, size_t item);
void rm_bytes_release(rm_team *team, rm_bytes *bytes);

/* A message to or from each process. Starts zeroed. */
typedef struct {
    rm_bytes boxes;
} rm_mail;

/* NULL once the team has failed; rm_bytes_grow and rm_bytes_put accept that. */
rm_bytes *rm_mail_box(rm_team *team, rm_mail *mail, int process);
void rm_mail_release(rm_team *team, rm_mail *mail);

/* Collective. Replaces the messages to each process by those from each. */
int rm_team_exchange(rm_team *team, rm_mail *mail);
/* Collective. Replaces each value by the sum, or the largest, over the processes. */
int rm_team_combine(rm_team *team, MPI_Op operation, int64_t count, double *values);

/* Collective. Each item begins with the int64_t number of an unknown, whose keeper is process number % size.
 * The keeper visits it, in the order of the senders, and it comes back as the visit left it. */
typedef void (*rm_visit)(void *data, void *item);
int rm_team_consult(rm_team *team, rm_bytes *items, size_t item, rm_visit visit, void *data);

#endif
