#include "solve/inner_rows.h"

int rm_inner_rows_init(const rm_context *context, int32_t count, int32_t columns, int32_t sides,
                       int64_t entries, rm_rows *rows)
{
    *rows = (rm_rows){.columns = columns, .sides = sides};
    rows->start = rm_allocate_zeroed(context, (int64_t)count + 2, sizeof *rows->start);
    rows->column = rm_allocate(context, entries, sizeof *rows->column);
    rows->value = rm_allocate(context, entries, sizeof *rows->value);
    rows->flags = rm_allocate(context, count, sizeof *rows->flags);
    rows->root_weight = rm_allocate(context, count, sizeof *rows->root_weight);
    rows->rhs = rm_allocate_zeroed(context, (int64_t)count * sides, sizeof *rows->rhs);
    return rows->start && rows->column && rows->value && rows->flags && rows->root_weight && rows->rhs
               ? 0
               : ROWMERGE_OUT_OF_MEMORY;
}

void rm_inner_rows_release(const rm_context *context, rm_rows *rows)
{
    rm_free(context, rows->start);
    rm_free(context, rows->column);
    rm_free(context, rows->value);
    rm_free(context, rows->flags);
    rm_free(context, rows->root_weight);
    rm_free(context, rows->rhs);
    *rows = (rm_rows){0};
}

void rm_inner_rows_close(rm_rows *rows, uint8_t flags, double root_weight)
{
    const int32_t i = rows->count++, length = (int32_t)(rows->start[i + 1] - rows->start[i]);
    rows->start[i + 2] = rows->start[i + 1];
    rows->flags[i] = flags;
    rows->root_weight[i] = root_weight;
    rows->constraints += flags & RM_ROW_CONSTRAINT;
    rows->longest = length > rows->longest ? length : rows->longest;
}
