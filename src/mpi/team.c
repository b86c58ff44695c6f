#include "mpi/team.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int rm_team_fail(rm_team *team, int status, const char *format, ...)
{
    if (team->status)
        return team->status;
    va_list arguments;
    va_start(arguments, format);
    const int used = snprintf(team->message, sizeof team->message, "process %d: ", team->rank);
    (void)vsnprintf(team->message + used, sizeof team->message - (size_t)used, format, arguments);
    va_end(arguments);
    return team->status = status;
}

int rm_team_agree(rm_team *team)
{
    if (team->agreed)
        return team->status;
    int64_t least[] = {team->status ? team->rank : team->size, team->message_bytes};
    MPI_Allreduce(MPI_IN_PLACE, least, 2, MPI_INT64_T, MPI_MIN, team->communicator);
    team->message_bytes = least[1];
    if (least[0] == team->size)
        return 0;
    MPI_Bcast(&team->status, 1, MPI_INT, (int)least[0], team->communicator);
    MPI_Bcast(team->message, sizeof team->message, MPI_CHAR, (int)least[0], team->communicator);
    team->agreed = true;
    return team->status;
}

static void make_room(rm_team *team, rm_bytes *bytes, int64_t room)
{
    const int64_t need = team->held + team->lent + room - bytes->room;
    if (team->limit > 0 && need > team->limit) {
        rm_team_fail(team, ROWMERGE_MEMORY_LIMIT,
                     "the memory limit is %" PRId64 " bytes, and at least %" PRId64 " are needed",
                     team->limit, need);
        return;
    }
    void *data = realloc(bytes->data, (size_t)room);
    if (!data) {
        rm_team_fail(team, ROWMERGE_OUT_OF_MEMORY, "out of memory for %" PRId64 " bytes", room);
        return;
    }
    team->held += room - bytes->room;
    team->peak = need > team->peak ? need : team->peak;
    *bytes = (rm_bytes){data, bytes->size, room};
}

static void *extend(rm_team *team, rm_bytes *bytes, int64_t count, size_t item)
{
    if (item > 0 && count > INT64_MAX / 4 / (int64_t)item)
        rm_team_fail(team, ROWMERGE_OUT_OF_MEMORY, "out of memory for %" PRId64 " items", count);
    if (team->status)
        return NULL;
    const int64_t size = bytes->size + count * (int64_t)item, ample = bytes->room + bytes->room / 2 + 8;
    if (size > bytes->room || !bytes->data)
        make_room(team, bytes, size > ample ? size : ample);
    if (team->status)
        return NULL;
    bytes->size = size;
    return (char *)bytes->data + size - count * (int64_t)item;
}

void *rm_bytes_grow(rm_team *team, rm_bytes *bytes, int64_t count, size_t item)
{
    void *room = extend(team, bytes, count, item);
    return room ? memset(room, 0, (size_t)count * item) : NULL;
}

void rm_bytes_put(rm_team *team, rm_bytes *bytes, const void *items, int64_t count, size_t item)
{
    void *room = extend(team, bytes, count, item);
    if (room && count > 0)
        memcpy(room, items, (size_t)count * item);
}

void rm_bytes_release(rm_team *team, rm_bytes *bytes)
{
    team->held -= bytes->room;
    free(bytes->data);
    *bytes = (rm_bytes){0};
}

rm_bytes *rm_mail_box(rm_team *team, rm_mail *mail, int process)
{
    if (!mail->boxes.data)
        rm_bytes_grow(team, &mail->boxes, team->size, sizeof(rm_bytes));
    return team->status ? NULL : (rm_bytes *)mail->boxes.data + process;
}

void rm_mail_release(rm_team *team, rm_mail *mail)
{
    for (int64_t q = 0; q < RM_COUNT(mail->boxes, rm_bytes); q++)
        rm_bytes_release(team, (rm_bytes *)mail->boxes.data + q);
    rm_bytes_release(team, &mail->boxes);
}

static int piece_bytes(const rm_team *team, const rm_bytes *box, int64_t done)
{
    const int64_t left = box->size > done ? box->size - done : 0;
    return (int)(left < team->message_bytes ? left : team->message_bytes);
}

/* Each round moves the next piece of every message. `request` has room for two for each process. */
static void transfer(const rm_team *team, const rm_bytes *out, const rm_bytes *in, MPI_Request *request)
{
    for (int64_t done = 0, count = 1; count > 0; done += team->message_bytes) {
        count = 0;
        for (int q = 0; q < team->size; q++) {
            const int coming = piece_bytes(team, &in[q], done), going = piece_bytes(team, &out[q], done);
            if (coming > 0)
                MPI_Irecv((char *)in[q].data + done, coming, MPI_BYTE, q, 0, team->communicator,
                          &request[count++]);
            if (going > 0)
                MPI_Isend((char *)out[q].data + done, going, MPI_BYTE, q, 0, team->communicator,
                          &request[count++]);
        }
        MPI_Waitall((int)count, request, MPI_STATUSES_IGNORE);
    }
}

int rm_team_exchange(rm_team *team, rm_mail *mail)
{
    rm_mail received = {0};
    rm_bytes sizes = {0}, requests = {0};
    const rm_bytes *out = rm_mail_box(team, mail, 0);
    rm_bytes *in = rm_mail_box(team, &received, 0);
    int64_t *size = rm_bytes_grow(team, &sizes, team->size, sizeof *size);
    rm_bytes_grow(team, &requests, 2 * (int64_t)team->size, sizeof(MPI_Request));
    if (!rm_team_agree(team) && out && in && size) {
        for (int q = 0; q < team->size; q++)
            size[q] = out[q].size;
        MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT64_T, size, 1, MPI_INT64_T, team->communicator);
        for (int q = 0; q < team->size; q++)
            if (size[q] > 0)
                extend(team, &in[q], size[q], 1);
        if (!rm_team_agree(team))
            transfer(team, out, in, requests.data);
    }
    rm_bytes_release(team, &sizes);
    rm_bytes_release(team, &requests);
    rm_mail_release(team, mail);
    *mail = received;
    return team->status;
}

/* One process forms the result and hands it round, so that all have the same bits. */
int rm_team_combine(rm_team *team, MPI_Op operation, int64_t count, double *values)
{
    const int64_t most = 1 << 24;
    for (int64_t done = rm_team_agree(team) ? count : 0; done < count; done += most) {
        const int piece = (int)(count - done < most ? count - done : most);
        MPI_Reduce(team->rank == 0 ? MPI_IN_PLACE : values + done, values + done, piece, MPI_DOUBLE,
                   operation, 0, team->communicator);
        MPI_Bcast(values + done, piece, MPI_DOUBLE, 0, team->communicator);
    }
    return team->status;
}

static rm_bytes *keepers_box(rm_team *team, rm_mail *mail, const void *item)
{
    return rm_mail_box(team, mail, (int)(*(const int64_t *)item % team->size));
}

int rm_team_consult(rm_team *team, rm_bytes *items, size_t item, rm_visit visit, void *data)
{
    rm_mail mail = {0};
    char *const first = items->data;
    for (int64_t at = 0; at < items->size && !team->status; at += (int64_t)item)
        rm_bytes_put(team, keepers_box(team, &mail, first + at), first + at, 1, item);
    rm_team_exchange(team, &mail);
    for (int q = 0; q < team->size; q++) {
        const rm_bytes *box = rm_mail_box(team, &mail, q);
        for (int64_t at = 0; box && at < box->size; at += (int64_t)item)
            visit(data, (char *)box->data + at);
    }
    rm_team_exchange(team, &mail);
    for (int64_t at = items->size - (int64_t)item; at >= 0 && !team->status; at -= (int64_t)item) {
        rm_bytes *box = keepers_box(team, &mail, first + at);
        memcpy(first + at, (char *)box->data + (box->size -= (int64_t)item), item);
    }
    rm_mail_release(team, &mail);
    return team->status;
}
