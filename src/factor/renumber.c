#include "factor/factor.h"

#include <stdatomic.h>
#include <string.h>

#include "base/parallel.h"
#include "base/scratch.h"
#include "factor/stored_q.h"

typedef struct {
    rm_factor *factor;
    const rm_plan *plan;
    int32_t *place;       /* per position */
    int64_t *chunk_start; /* in the lists */
    atomic_bool moved;    /* some column left its position */
} renumbering;

static void number_supernodes(const renumbering *r)
{
    int64_t entries = 0;
    for (int32_t b = 0, next = 0; b < r->factor->supernodes; b++) {
        rm_supernode *supernode = &r->factor->supernode[b];
        supernode->first = next;
        next += supernode->pivots + supernode->dead;
        r->factor->parent[b] = r->plan->parent[b];
        r->chunk_start[b / RM_ITEM_RUN + 1] = entries += supernode->width;
    }
}

static int assign_places(void *data, rm_chunk chunk)
{
    renumbering *r = data;
    bool moved = false;
    for (const rm_supernode *supernode = r->factor->supernode + chunk.first;
         supernode < r->factor->supernode + chunk.end; supernode++) {
        for (int32_t j = 0; j < supernode->pivots + supernode->dead; j++) {
            moved = moved || supernode->column[j] != supernode->first + j;
            r->place[supernode->column[j]] = supernode->first + j;
            r->factor->order[supernode->first + j] = r->plan->order[supernode->column[j]];
        }
    }
    if (moved)
        r->moved = true;
    return 0;
}

static int copy_lists(void *data, rm_chunk chunk)
{
    const renumbering *r = data;
    int32_t *column = r->factor->column_storage + r->chunk_start[chunk.first / RM_ITEM_RUN];
    for (rm_supernode *supernode = r->factor->supernode + chunk.first;
         supernode < r->factor->supernode + chunk.end; supernode++) {
        for (int32_t j = 0; j < supernode->width; j++)
            column[j] = r->place[supernode->column[j]];
        supernode->column = column;
        column += supernode->width;
    }
    return 0;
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

static int copy_from_plan(const rm_context *context, renumbering *r, int64_t chunks)
{
    rm_factor *factor = r->factor;
    const int64_t n = factor->columns;
    for (int32_t k = 0; k < factor->dense_count; k++)
        factor->dense_row[k] = r->plan->dense_row[k];
    number_supernodes(r);
    rm_parallel_for(context, (rm_loop){factor->supernodes, RM_ITEM_RUN, assign_places, .data = r});
    if (r->moved && (rm_permute(context, r->place, n, (size_t)factor->sides * sizeof *factor->c, factor->c) ||
                     (factor->stored_q &&
                      rm_permute(context, r->place, n, sizeof(int32_t), factor->stored_q->pivot_slot))))
        return ROWMERGE_OUT_OF_MEMORY;
    factor->column_storage = rm_allocate(context, r->chunk_start[chunks], sizeof *factor->column_storage);
    return factor->column_storage
               ? rm_parallel_for(context, (rm_loop){factor->supernodes, RM_ITEM_RUN, copy_lists, .data = r})
               : ROWMERGE_OUT_OF_MEMORY;
}

int rm_factor_renumber(const rm_context *context, const rm_plan *plan, rm_factor *factor)
{
    const int64_t chunks = rm_divide_up(factor->supernodes, RM_ITEM_RUN);
    rm_scratch scratch = {.context = context};
    renumbering r = {factor, plan, .place = rm_scratch_indices(&scratch, factor->columns)};
    r.chunk_start = rm_scratch_zeroed(&scratch, chunks + 1, sizeof *r.chunk_start);
    factor->order = rm_allocate(context, factor->columns, sizeof *factor->order);
    factor->parent = rm_allocate(context, factor->supernodes, sizeof *factor->parent);
    factor->dense_row = rm_allocate(context, factor->dense_count, sizeof *factor->dense_row);
    const bool allocated = !scratch.status && factor->order && factor->parent && factor->dense_row;
    const int status = allocated ? copy_from_plan(context, &r, chunks) : ROWMERGE_OUT_OF_MEMORY;
    rm_scratch_release(&scratch);
    return status;
}
