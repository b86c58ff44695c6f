#include "io/triplets.h"

#include <string.h>

/* As it lies on disk. */
typedef struct {
    int32_t row[RM_TRIPLETS_PIECE], column[RM_TRIPLETS_PIECE];
    double value[RM_TRIPLETS_PIECE];
} piece;

void rm_triplets_release(rm_triplets *entries)
{
    rm_free(entries->context, entries->row);
    rm_free(entries->context, entries->column);
    rm_free(entries->context, entries->value);
    rm_spool_free(entries->context, entries->disk);
    *entries = (rm_triplets){.context = entries->context};
}

/* Into room that was reserved. The arrays may be the entries' own. */
static int append(void *data, int64_t count, const int32_t *row, const int32_t *column, const double *value)
{
    rm_triplets *const entries = data;
    memmove(entries->row + entries->count, row, (size_t)count * sizeof *row);
    memmove(entries->column + entries->count, column, (size_t)count * sizeof *column);
    memmove(entries->value + entries->count, value, (size_t)count * sizeof *value);
    entries->count += count;
    return 0;
}

static int put_piece(rm_triplets *entries, int64_t first)
{
    const void *const part[] = {entries->row + first, entries->column + first, entries->value + first};
    const size_t bound[] = {0, offsetof(piece, column), offsetof(piece, value), sizeof(piece)};
    const int64_t offset = (entries->spilled + first) / RM_TRIPLETS_PIECE * (int64_t)sizeof(piece);
    int status = entries->disk ? 0 : rm_spool_create(entries->context, entries->spool, &entries->disk);
    for (int k = 0; !status && k < 3; k++)
        status = rm_spool_put(entries->context, entries->disk, offset + (int64_t)bound[k], part[k],
                              bound[k + 1] - bound[k]);
    return status;
}

static int spill(rm_triplets *entries)
{
    int64_t done = 0;
    for (; done + RM_TRIPLETS_PIECE <= entries->count; done += RM_TRIPLETS_PIECE) {
        const int status = put_piece(entries, done);
        if (status)
            return status;
    }
    const int64_t left = entries->count - done;
    entries->spilled += done;
    entries->count = 0;
    return append(entries, left, entries->row + done, entries->column + done, entries->value + done);
}

static int grow(rm_triplets *entries, int64_t capacity)
{
    int32_t *const row = rm_reallocate(entries->context, entries->row, capacity, sizeof *row);
    if (!row)
        return ROWMERGE_OUT_OF_MEMORY;
    entries->row = row;
    int32_t *const column = rm_reallocate(entries->context, entries->column, capacity, sizeof *column);
    if (!column)
        return ROWMERGE_OUT_OF_MEMORY;
    entries->column = column;
    double *const value = rm_reallocate(entries->context, entries->value, capacity, sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    entries->value = value;
    entries->capacity = capacity;
    return 0;
}

int rm_triplets_reserve(rm_triplets *entries, int64_t extra)
{
    if (entries->spool && entries->count >= RM_TRIPLETS_PIECE) {
        const int status = spill(entries);
        if (status)
            return status;
    }
    if (entries->value && entries->count + extra <= entries->capacity)
        return 0;
    return grow(entries, entries->count + extra + entries->count / 2);
}

static void lower(int32_t by, int64_t count, int32_t *row, int32_t *column)
{
    for (int64_t k = 0; k < count; k++) {
        row[k] -= by;
        column[k] -= by;
    }
}

void rm_triplets_lower(rm_triplets *entries)
{
    lower(1, entries->count, entries->row, entries->column);
    entries->lowered++;
}

static int visit_spilled(const rm_triplets *entries, rm_triplets_visitor visitor, void *data)
{
    piece *const buffer = rm_allocate(entries->context, 1, sizeof *buffer);
    if (!buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = 0;
    for (int64_t k = 0; !status && k < entries->spilled / RM_TRIPLETS_PIECE; k++) {
        status = rm_spool_get(entries->context, entries->disk, k * (int64_t)sizeof *buffer, buffer,
                              sizeof *buffer);
        if (!status && entries->lowered)
            lower(entries->lowered, RM_TRIPLETS_PIECE, buffer->row, buffer->column);
        if (!status)
            status = visitor(data, RM_TRIPLETS_PIECE, buffer->row, buffer->column, buffer->value);
    }
    rm_free(entries->context, buffer);
    return status;
}

int rm_triplets_visit(const rm_triplets *entries, rm_triplets_visitor visitor, void *data)
{
    int status = entries->spilled ? visit_spilled(entries, visitor, data) : 0;
    for (int64_t done = 0; !status && done < entries->count; done += RM_TRIPLETS_PIECE) {
        const int64_t left = entries->count - done;
        status = visitor(data, left < RM_TRIPLETS_PIECE ? left : RM_TRIPLETS_PIECE, entries->row + done,
                         entries->column + done, entries->value + done);
    }
    return status;
}

int rm_triplets_load(rm_triplets *entries)
{
    if (!entries->spilled)
        return 0;
    rm_triplets loaded = {.context = entries->context};
    int status = grow(&loaded, entries->spilled + entries->count);
    if (!status)
        status = rm_triplets_visit(entries, append, &loaded);
    rm_triplets_release(status ? &loaded : entries);
    if (!status)
        *entries = loaded;
    return status;
}
