/* A worker's memory for one item of a loop: arrays are taken one by one, checked once and dropped together.
 */
#ifndef RM_ROOM_H
#define RM_ROOM_H

#include <string.h>

#include "base/arena.h"

/* The scratch that a loop gives each worker. Larger items spill into the allocator. */
enum { RM_ROOM_BYTES = 1 << 16 };

typedef struct {
    const rm_context *context;
    rm_arena arena;
    bool alone; /* outside any team, so products may use the threads */
    int status; /* of the first failure, after which nothing more is given or multiplied */
} rm_room;

/* `scratch` has RM_ROOM_BYTES, or is NULL for a room that is alone. */
static inline rm_room rm_room_open(const rm_context *context, char *scratch)
{
    return (rm_room){context, {scratch, scratch ? scratch + RM_ROOM_BYTES : NULL, NULL}, !scratch, 0};
}

/* Returns its status. */
static inline int rm_room_close(rm_room *room)
{
    if (room->arena.chunks)
        rm_arena_release(room->context, &room->arena);
    return room->status;
}

static inline void *rm_room_take(rm_room *room, int64_t count, size_t size)
{
    void *block = room->status ? NULL : rm_arena_take(room->context, &room->arena, count, size);
    if (!block && !room->status)
        room->status = ROWMERGE_OUT_OF_MEMORY;
    return block;
}

static inline double *rm_room_zeros(rm_room *room, int64_t count)
{
    double *block = rm_room_take(room, count, sizeof *block);
    return block ? memset(block, 0, (size_t)count * sizeof *block) : NULL;
}

/* Looks for a cancellation, and returns whether all is well. */
static inline bool rm_room_goes_on(rm_room *room)
{
    room->status = room->status ? room->status : rm_progress_advance(room->context, 0);
    return !room->status;
}

static inline double rm_dot(int64_t count, const double *x, const double *y)
{
    double part[4] = {0}; /* independent chains */
    int64_t k = 0;
    for (; k + 4 <= count; k += 4)
        for (int i = 0; i < 4; i++)
            part[i] += x[k + i] * y[k + i];
    for (; k < count; k++)
        part[0] += x[k] * y[k];
    return (part[0] + part[1]) + (part[2] + part[3]);
}

/* As rm_multiply, in steps between which it can be cancelled. */
void rm_room_multiply(rm_room *room, bool transpose_a, bool transpose_b, int64_t m, int64_t n, int64_t k,
                      double alpha, const double *a, int64_t lda, const double *b, int64_t ldb, double beta,
                      double *c, int64_t ldc);

/* Replaces a row-major A of `rows` <= `columns` by [L 0], with L lower triangular and L L^T = A A^T. */
void rm_room_triangularize(rm_room *room, int64_t rows, int64_t columns, double *a);

#endif
