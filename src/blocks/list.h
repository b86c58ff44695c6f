/* Inner rows (solve/inner_rows.h) that are made from others, and so keep their stored zeros. */
#ifndef RM_LIST_H
#define RM_LIST_H

#include "solve/inner_rows.h"

/* What a list has room for. */
typedef struct {
    int64_t rows, entries, columns;
    int32_t sides;
} rm_room;

/* Release it after a failure too. */
int rm_list_init(const rm_context *context, rm_room room, rm_rows *list);

/* Appends an entry to the open row. Its columns must ascend. */
static inline void rm_list_put(rm_rows *list, int32_t column, double value)
{
    const int64_t at = list->start[list->count + 1]++;
    list->column[at] = column;
    list->value[at] = value;
}

/* Appends row i of `rows` as it is. */
void rm_list_copy(rm_rows *list, const rm_rows *rows, int32_t i, void *buffer);

#endif
