#include "blocks/complement.h"

#include <string.h>

#include "base/scratch.h"
#include "blocks/datum.h"
#include "blocks/list.h"
#include "blocks/substitute.h"

static int64_t count_entries(const rm_null_vectors *null)
{
    int64_t entries = 0;
    for (int32_t k = 0; k < null->count; k++)
        for (int64_t j = 0; j < null->length; j++)
            entries += rm_inner_constraint(null, k, j) != 0;
    return entries;
}

/* All rows but the block's, and the inner constraints. */
static int list_rest(const rm_context *context, const rm_rows *rows, const rm_added_block *block,
                     const rm_null_vectors *null, void *buffer, rm_rows *rest)
{
    const int32_t end = block->first_row + block->rows;
    const int64_t entries = rows->start[rows->count] - (rows->start[end] - rows->start[block->first_row]);
    const rm_room room = {(int64_t)rows->count - block->rows + null->count, entries + count_entries(null),
                          rows->columns, rows->sides};
    const int status = rm_list_init(context, room, rest);
    if (status)
        return status;
    for (int32_t i = 0; i < rows->count; i++)
        if (i < block->first_row || i >= end)
            rm_list_copy(rest, rows, i, buffer);
    for (int32_t k = 0; k < null->count; k++) {
        for (int32_t j = 0; j < null->length; j++)
            if (rm_inner_constraint(null, k, j) != 0)
                rm_list_put(rest, j, rm_inner_constraint(null, k, j));
        rm_inner_rows_close(rest, RM_ROW_CONSTRAINT, 1);
    }
    return rm_rows_status(context, rows);
}

static int pose_rest(const rm_context *context, rm_combination above, int32_t number, rm_rows *rest)
{
    const rm_rows *rows = above.rows;
    rm_scratch scratch = {.context = context};
    uint8_t *role = rm_scratch_take(&scratch, rows->columns, sizeof *role);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    rm_null_vectors null = {above.columns, above.nullity, above.null_space, role,
                            .work = rm_scratch_take(&scratch, above.nullity, sizeof *null.work)};
    int status = scratch.status;
    for (int32_t j = 0; j < above.columns && !status; j++)
        role[j] = rows->datum && rows->datum[j] ? RM_MARKED : RM_COUNTED;
    if (!status && rows->datum)
        rm_null_vectors_settle(&null);
    if (!status)
        status = list_rest(context, rows, &above.added->block[number], &null, buffer, rest);
    rm_scratch_release(&scratch);
    return status;
}

int rm_complement(const rm_context *context, rm_combination above, int32_t number, rm_block *complement)
{
    const rm_added_block *block = &above.added->block[number];
    rm_rows rest = {0};
    rm_kept_reduction *kept = NULL;
    *complement = (rm_block){0};
    int status = pose_rest(context, above, number, &rest);
    int32_t *index = status ? NULL : rm_allocate(context, rest.columns, sizeof *index);
    if (index) {
        memset(index, 0xff, (size_t)rest.columns * sizeof *index);
        for (int32_t k = 0; k < block->unknowns; k++)
            index[block->unknown[k]] = k;
    }
    if (!status)
        status = index ? rm_reduce_and_keep(context, &rest, NULL, index, &kept, complement)
                       : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_copy_text(context, block->names, &complement->names);
    complement->complement = true;
    complement->eliminated =
        rm_eliminated_sum(complement->eliminated, rm_added_eliminated(above.added, number));
    complement->eliminated.rank -= above.nullity + (above.rows->columns - above.columns);
    rm_kept_reduction_free(context, kept);
    rm_inner_rows_release(context, &rest);
    return status;
}
