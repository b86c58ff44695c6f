#include "io/matrix.h"

#include <stdio.h>
#include <string.h>

#include "base/messages.h"
#include "problem/batch.h"

void rm_matrix_release(rm_matrix *matrix)
{
    rm_free(matrix->entries.context, matrix->start);
    rm_triplets_release(&matrix->entries);
    matrix->start = NULL;
    matrix->rows = matrix->columns = 0;
}

/* Sets `start`, and returns whether the entries already stand by rows. */
static bool count_rows(rm_matrix *matrix)
{
    const int32_t *const row = matrix->entries.row;
    bool by_rows = true;
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        matrix->start[row[k] + 1]++;
        by_rows &= k == 0 || row[k - 1] <= row[k];
    }
    for (int64_t i = 0; i < matrix->rows; i++)
        matrix->start[i + 1] += matrix->start[i];
    return by_rows;
}

/* Returns one array of the entries grouped by rows, and frees the old. One at a time keeps the peak low. */
static inline void *group_by_rows(rm_matrix *matrix, void *array, size_t size)
{
    const rm_triplets *const entries = &matrix->entries;
    char *const grouped = rm_allocate(entries->context, entries->count, size);
    if (grouped) {
        for (int64_t k = 0; k < entries->count; k++)
            memcpy(grouped + (size_t)matrix->start[entries->row[k]]++ * size,
                   (char *)array + (size_t)k * size, size);
        memmove(matrix->start + 1, matrix->start, (size_t)matrix->rows * sizeof *matrix->start);
        matrix->start[0] = 0;
    }
    rm_free(entries->context, array);
    return grouped;
}

static int sort_and_sum(rm_matrix *matrix, const char *name)
{
    rm_triplets *const entries = &matrix->entries;
    const rm_row_span span = {"row", 0, (int32_t)matrix->rows, (int32_t)matrix->columns};
    rm_batch batch = {span.rows, matrix->start, entries->column, entries->value};
    const int status = rm_batch_normalize(entries->context, &span, &batch);
    matrix->start = batch.start;
    entries->column = batch.column;
    entries->value = batch.value;
    if (!status)
        entries->count = batch.start[batch.rows];
    if (status != ROWMERGE_BAD_INPUT)
        return status;
    char cause[ROWMERGE_MESSAGE_SIZE];
    (void)snprintf(cause, sizeof cause, "%s", rm_message(entries->context));
    return rm_fail(entries->context, status, "%s: %s", name, cause);
}

/* A problem that takes the arrays over would count their spare room as its own. */
static int drop_spare_room(rm_triplets *entries)
{
    int32_t *const column = rm_reallocate(entries->context, entries->column, entries->count, sizeof *column);
    if (!column)
        return ROWMERGE_OUT_OF_MEMORY;
    entries->column = column;
    double *const value = rm_reallocate(entries->context, entries->value, entries->count, sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    entries->value = value;
    entries->capacity = entries->count;
    return 0;
}

static int compress(rm_matrix *matrix, const char *name)
{
    rm_triplets *const entries = &matrix->entries;
    int status = rm_triplets_load(entries);
    if (!status && !entries->value)
        status = rm_triplets_reserve(entries, 0);
    if (status)
        return status;
    matrix->start = rm_allocate_zeroed(entries->context, matrix->rows + 1, sizeof *matrix->start);
    if (!matrix->start)
        return ROWMERGE_OUT_OF_MEMORY;
    if (!count_rows(matrix)) {
        entries->column = group_by_rows(matrix, entries->column, sizeof *entries->column);
        entries->value = group_by_rows(matrix, entries->value, sizeof *entries->value);
        if (!entries->column || !entries->value)
            return ROWMERGE_OUT_OF_MEMORY;
    }
    rm_free(entries->context, entries->row);
    entries->row = NULL;
    status = sort_and_sum(matrix, name);
    return status ? status : drop_spare_room(entries);
}

int rm_matrix_compress(rm_matrix *matrix, const char *name)
{
    const int status = matrix->start ? 0 : compress(matrix, name);
    if (status)
        rm_matrix_release(matrix);
    return status;
}

void rm_matrix_to_dense(const rm_matrix *matrix, double *values)
{
    for (int64_t k = 0; k < matrix->rows * matrix->columns; k++)
        values[k] = 0;
    for (int64_t i = 0; i < matrix->rows; i++)
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            values[i + matrix->entries.column[k] * matrix->rows] = matrix->entries.value[k];
}
