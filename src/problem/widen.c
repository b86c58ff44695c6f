/* A pattern that grows. */
#include <string.h>

#include "base/scratch.h"
#include "problem/writer.h"

/* A row on the columns of both, whose values are still to be written. */
static rm_row unite(rm_row a, rm_row b, int32_t *column, const double *value)
{
    int32_t count = 0;
    for (int32_t i = 0, k = 0; i < a.count || k < b.count; count++) {
        const bool first = k == b.count || (i < a.count && a.column[i] <= b.column[k]);
        column[count] = first ? a.column[i] : b.column[k];
        k += k < b.count && b.column[k] == column[count];
        i += first;
    }
    return (rm_row){count, column, value};
}

static int write_union(const rm_context *context, const rm_rows *rows, const rm_batch *given,
                       rm_addition *addition)
{
    rm_scratch scratch = {.context = context};
    int32_t *column = rm_scratch_indices(&scratch, rows->columns);
    double *value = rm_scratch_take(&scratch, rows->columns, sizeof *value);
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    rm_row_writer writer = {.addition = addition};
    int status = scratch.status;
    for (int32_t i = 0, equation = 0; status == 0 && i < rows->count; i++) {
        rm_row row = rm_rows_get(rows, i, buffer);
        if (!rm_rows_is_constraint(rows, i)) {
            const rm_row fresh = rm_batch_row(given, equation++);
            row = unite(row, fresh, column, value);
            rm_row_spread(row, fresh, value);
        }
        status = rm_row_writer_put(context, &writer, row);
    }
    status = rm_row_writer_finish(context, &writer, status ? status : rm_rows_status(context, rows));
    rm_scratch_release(&scratch);
    return status;
}

int rm_store_widen(const rm_context *context, rm_store *store, const rm_batch *given)
{
    rm_rows *rows = &store->rows;
    rm_store wide;
    rm_addition addition;
    int status = rm_store_init(context, rows->columns, 0, rm_store_folder(store), &wide);
    if (status == 0 && !(status = rm_store_open(context, &wide, rows->count, &(rm_attributes){0}, &addition)))
        status = rm_store_close(&addition, write_union(context, rows, given, &addition));
    if (status == 0) {
        const rm_rows former = *rows;
        memcpy(rows->start, wide.rows.start, ((size_t)rows->count + 1) * sizeof *rows->start);
        rows->column = wide.rows.column;
        rows->value = wide.rows.value;
        rows->spool = wide.rows.spool;
        rows->longest = wide.rows.longest;
        store->entry_capacity = wide.entry_capacity;
        wide.rows.column = former.column;
        wide.rows.value = former.value;
        wide.rows.spool = former.spool;
    }
    rm_store_release(context, &wide);
    return status;
}
