/* Rows in memory for the problems that the solver sets itself. */
#ifndef RM_INNER_ROWS_H
#define RM_INNER_ROWS_H

#include "problem/rows.h"

/* Room for `count` rows with `entries` in all, of which none is there yet. Right-hand sides start at zero. */
int rm_inner_rows_init(const rm_context *context, int32_t count, int32_t columns, int32_t sides,
                       int64_t entries, rm_rows *rows);
void rm_inner_rows_release(const rm_context *context, rm_rows *rows);

/* Appends an entry to the open row; columns must ascend. Zeros are left out. */
static inline void rm_inner_rows_put(rm_rows *rows, int32_t column, double value)
{
    int64_t *end = &rows->start[rows->count + 1];
    rows->column[*end] = column;
    rows->value[*end] = value;
    *end += value != 0;
}

void rm_inner_rows_close(rm_rows *rows, uint8_t flags, double root_weight);

#endif
