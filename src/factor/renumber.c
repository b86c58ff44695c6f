#include "factor/renumber.h"

#include <string.h>

#include "base/parallel.h"
#include "factor/tape.h"

enum { BLOCKS_PER_CHUNK = 8192 };

typedef struct {
    rm_factor *factor;
    const int32_t *place; /* per position */
    const int64_t *chunk_start;
} renumbering;

static void copy_lists(void *data, int64_t chunk, int worker)
{
    const renumbering *r = data;
    int32_t *column = r->factor->column_storage + r->chunk_start[chunk];
    (void)worker;
    for (int64_t b = chunk * BLOCKS_PER_CHUNK; b < (chunk + 1) * BLOCKS_PER_CHUNK && b < r->factor->blocks;
         b++) {
        rm_block *block = &r->factor->block[b];
        for (int32_t j = 0; j < block->width; j++)
            column[j] = r->place[block->column[j]];
        block->column = column;
        column += block->width;
    }
}

int rm_permute(const rm_context *context, const int32_t *place, int64_t n, size_t size, void *array)
{
    char *copy = rm_allocate(context, n, size);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(copy, array, (size_t)n * size);
    for (int64_t j = 0; j < n; j++)
        memcpy((char *)array + place[j] * size, copy + j * size, size);
    rm_free(context, copy);
    return 0;
}

/* Returns whether any column left its position. */
static bool assign_places(const rm_plan *plan, rm_factor *factor, int32_t *place, int64_t *chunk_start)
{
    bool moved = false;
    int64_t entries = 0;
    for (int32_t b = 0, next = 0; b < factor->blocks; b++) {
        rm_block *block = &factor->block[b];
        block->first = next;
        for (int32_t j = 0; j < block->pivots + block->dead; j++, next++) {
            moved = moved || block->column[j] != next;
            place[block->column[j]] = next;
            factor->order[next] = plan->order[block->column[j]];
        }
        chunk_start[b / BLOCKS_PER_CHUNK + 1] = entries += block->width;
    }
    return moved;
}

int rm_factor_renumber(const rm_context *context, const rm_plan *plan, rm_factor *factor)
{
    const int64_t n = factor->columns,
                  chunks = ((int64_t)factor->blocks + BLOCKS_PER_CHUNK - 1) / BLOCKS_PER_CHUNK;
    int status = ROWMERGE_OUT_OF_MEMORY;
    int32_t *place = rm_allocate(context, n, sizeof *place);
    int64_t *chunk_start = rm_allocate_zeroed(context, chunks + 1, sizeof *chunk_start);
    factor->order = rm_allocate(context, n, sizeof *factor->order);
    factor->parent = rm_allocate(context, factor->blocks, sizeof *factor->parent);
    factor->dense_row = rm_allocate(context, factor->dense_count, sizeof *factor->dense_row);
    if (!place || !chunk_start || !factor->order || !factor->parent || !factor->dense_row)
        goto done;
    for (int32_t b = 0; b < factor->blocks; b++)
        factor->parent[b] = plan->parent[b];
    for (int32_t k = 0; k < factor->dense_count; k++)
        factor->dense_row[k] = plan->dense_row[k];
    if (assign_places(plan, factor, place, chunk_start) &&
        (rm_permute(context, place, n, (size_t)factor->sides * sizeof *factor->c, factor->c) ||
         (factor->tape && rm_permute(context, place, n, sizeof(int32_t), factor->tape->pivot_slot))))
        goto done;
    factor->column_storage = rm_allocate(context, chunk_start[chunks], sizeof *factor->column_storage);
    if (!factor->column_storage)
        goto done;
    rm_parallel_for(context, chunks, copy_lists, &(renumbering){factor, place, chunk_start});
    status = 0;
done:
    rm_free(context, place);
    rm_free(context, chunk_start);
    return status;
}
