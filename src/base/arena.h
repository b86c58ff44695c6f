/* Bump allocation from planned space, spilling into chunks from the allocator when that runs out. */
#ifndef RM_ARENA_H
#define RM_ARENA_H

#include "base/context.h"

enum { RM_ARENA_ALIGNMENT = 64 };

typedef struct {
    char *next, *end;
    struct rm_spill *chunks;
} rm_arena;

static inline int64_t rm_arena_round(int64_t bytes)
{
    return (bytes + RM_ARENA_ALIGNMENT - 1) & -(int64_t)RM_ARENA_ALIGNMENT;
}

void *rm_arena_spill(const rm_context *context, rm_arena *arena, int64_t bytes);

/* count * size aligned bytes, or NULL. */
static inline void *rm_arena_take(const rm_context *context, rm_arena *arena, int64_t count, size_t size)
{
    const int64_t bytes = rm_arena_round(count * (int64_t)size);
    if (!arena->next || bytes > arena->end - arena->next)
        return rm_arena_spill(context, arena, bytes);
    char *block = arena->next;
    arena->next += bytes;
    return block;
}

/* Moves the chunks of `from` to `to`. */
void rm_arena_adopt(rm_arena *to, rm_arena *from);
/* Frees the chunks and leaves the arena empty. */
void rm_arena_release(const rm_context *context, rm_arena *arena);

/* The most that is left unused in the last chunk, once so many bytes have spilled. */
int64_t rm_arena_slack(int64_t bytes);

#endif
