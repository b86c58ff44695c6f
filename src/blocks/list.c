#include "blocks/list.h"

#include <string.h>

int rm_list_init(const rm_context *context, rm_room room, rm_rows *list)
{
    *list = (rm_rows){0};
    if (room.rows >= INT32_MAX || room.columns >= INT32_MAX)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "with its dense rows in pieces, the block has more than %d rows or unknowns",
                       INT32_MAX - 1);
    return rm_inner_rows_init(context, (int32_t)room.rows, (int32_t)room.columns, room.sides, room.entries,
                              list);
}

void rm_list_copy(rm_rows *list, const rm_rows *rows, int32_t i, void *buffer)
{
    const rm_row row = rm_rows_get(rows, i, buffer);
    for (int32_t k = 0; k < row.count; k++)
        rm_list_put(list, row.column[k], row.value[k]);
    if (rows->sides > 0)
        memcpy(list->rhs + (int64_t)list->count * list->sides, rows->rhs + (int64_t)i * rows->sides,
               (size_t)list->sides * sizeof *list->rhs);
    rm_inner_rows_close(list, rows->flags[i], rm_rows_root_weight(rows, i));
}
