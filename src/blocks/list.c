#include "blocks/list.h"

#include <string.h>

int rm_list_init(const rm_context *context, rm_room room, rm_rows *list)
{
    *list = (rm_rows){.columns = (int32_t)room.columns, .sides = room.sides};
    if (room.rows >= INT32_MAX || room.columns >= INT32_MAX)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "with its dense rows in pieces, the block has more than %d rows or unknowns",
                       INT32_MAX - 1);
    const bool made = (list->start = rm_allocate_zeroed(context, room.rows + 2, sizeof *list->start)) &&
                      (list->column = rm_allocate(context, room.entries, sizeof *list->column)) &&
                      (list->value = rm_allocate(context, room.entries, sizeof *list->value)) &&
                      (list->flags = rm_allocate(context, room.rows, sizeof *list->flags)) &&
                      (list->root_weight = rm_allocate(context, room.rows, sizeof *list->root_weight)) &&
                      (list->rhs = rm_allocate_zeroed(context, room.rows * room.sides, sizeof *list->rhs));
    return made ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_list_release(const rm_context *context, rm_rows *list)
{
    void *arrays[] = {list->start, list->column, list->value, list->flags, list->root_weight, list->rhs};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        rm_free(context, arrays[k]);
    *list = (rm_rows){0};
}

void rm_list_close(rm_rows *list, uint8_t flags, double root_weight, const double *rhs)
{
    const int32_t i = list->count++, length = (int32_t)(list->start[i + 1] - list->start[i]);
    list->start[i + 2] = list->start[i + 1];
    list->flags[i] = flags;
    list->root_weight[i] = root_weight;
    list->constraints += flags & RM_ROW_CONSTRAINT;
    list->longest = length > list->longest ? length : list->longest;
    if (rhs)
        memcpy(list->rhs + (int64_t)i * list->sides, rhs, (size_t)list->sides * sizeof *rhs);
}

void rm_list_copy(rm_rows *list, const rm_rows *rows, int32_t i, void *buffer)
{
    const rm_row row = rm_rows_get(rows, i, buffer);
    for (int32_t k = 0; k < row.count; k++)
        rm_list_put(list, row.column[k], row.value[k]);
    rm_list_close(list, rows->flags[i], rm_rows_root_weight(rows, i), rows->rhs + (int64_t)i * rows->sides);
}
