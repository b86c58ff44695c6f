#include "base/arena.h"

struct rm_spill {
    struct rm_spill *next;
    int64_t bytes;
};

/* Shared chunks double from the least size to the most; a request above a quarter of that gets its own. */
enum { LEAST_CHUNK = 1 << 11, MOST_CHUNK = 1 << 18 };

void *rm_arena_spill(const rm_context *context, rm_arena *arena, int64_t bytes)
{
    int64_t usual = arena->chunks ? 2 * arena->chunks->bytes : LEAST_CHUNK;
    if (usual > MOST_CHUNK)
        usual = MOST_CHUNK;
    const bool shared = bytes <= usual / 4;
    const int64_t size = shared ? usual : bytes;
    struct rm_spill *chunk = rm_allocate(context, size + RM_ARENA_ALIGNMENT, 1);
    if (!chunk)
        return NULL;
    *chunk = (struct rm_spill){arena->chunks, usual};
    arena->chunks = chunk;
    char *block = (char *)chunk + RM_ARENA_ALIGNMENT;
    if (shared) {
        arena->next = block + bytes;
        arena->end = block + size;
    }
    return block;
}

int64_t rm_arena_slack(int64_t bytes)
{
    return bytes < MOST_CHUNK ? bytes : MOST_CHUNK;
}

void rm_arena_adopt(rm_arena *to, rm_arena *from)
{
    while (from->chunks) {
        struct rm_spill *chunk = from->chunks;
        from->chunks = chunk->next;
        chunk->next = to->chunks;
        to->chunks = chunk;
    }
    *from = (rm_arena){0};
}

void rm_arena_release(const rm_context *context, rm_arena *arena)
{
    while (arena->chunks) {
        struct rm_spill *chunk = arena->chunks;
        arena->chunks = chunk->next;
        rm_free(context, chunk);
    }
    *arena = (rm_arena){0};
}
