#include "problem/store.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "problem/spool.h"

/* Makes *array hold `count` elements, unless an earlier one has failed. */
static void *resized(const rm_context *context, void *array, int64_t count, size_t size, int *status)
{
    void *grown = *status ? NULL : rm_reallocate(context, array, count, size);
    if (!grown)
        *status = ROWMERGE_OUT_OF_MEMORY;
    return grown ? grown : array;
}

/* The steps grow up to a quarter of the array: single additions stay cheap, a few rows after a bulk fit in
 * place, and little room is counted but unused. */
static int64_t ample(int64_t capacity, int64_t needed, int64_t *step)
{
    *step = 4 * *step + 256 < capacity / 4 ? 4 * *step + 256 : capacity / 4;
    return needed > capacity + *step ? needed : capacity + *step;
}

static int reserve_rows(const rm_context *context, rm_store *store, int64_t needed)
{
    rm_rows *rows = &store->rows;
    if (rows->start && needed <= store->row_capacity)
        return 0;
    const int64_t count = ample(store->row_capacity, needed, &store->row_step);
    int status = 0;
    rows->start = resized(context, rows->start, count + 1, sizeof *rows->start, &status);
    rows->flags = resized(context, rows->flags, count, sizeof *rows->flags, &status);
    rows->rhs = resized(context, rows->rhs, count * rows->sides, sizeof *rows->rhs, &status);
    if (rows->root_weight)
        rows->root_weight = resized(context, rows->root_weight, count, sizeof *rows->root_weight, &status);
    if (rows->label)
        rows->label = resized(context, rows->label, count, sizeof *rows->label, &status);
    if (status == 0)
        store->row_capacity = count;
    return status;
}

static int reserve_entries(const rm_context *context, rm_store *store, int64_t needed)
{
    rm_rows *rows = &store->rows;
    if (rows->value && needed <= store->entry_capacity)
        return 0;
    const int64_t count = ample(store->entry_capacity, needed, &store->entry_step);
    int status = 0;
    rows->column = resized(context, rows->column, count, sizeof *rows->column, &status);
    rows->value = resized(context, rows->value, count, sizeof *rows->value, &status);
    if (status == 0)
        store->entry_capacity = count;
    return status;
}

int rm_store_init(const rm_context *context, int32_t columns, int32_t sides, const char *folder,
                  rm_store *store)
{
    *store = (rm_store){.rows = {.columns = columns, .sides = sides}};
    int status = 0;
    rm_rows *rows = &store->rows;
    rows->start = resized(context, NULL, 1, sizeof *rows->start, &status);
    rows->flags = resized(context, NULL, 0, sizeof *rows->flags, &status);
    rows->rhs = resized(context, NULL, 0, sizeof *rows->rhs, &status);
    if (status == 0)
        status = folder ? rm_spool_create(context, folder, &rows->spool) : reserve_entries(context, store, 0);
    if (status)
        rm_store_release(context, store);
    else
        rows->start[0] = 0;
    return status;
}

void rm_store_release(const rm_context *context, rm_store *store)
{
    const rm_rows *rows = &store->rows;
    void *arrays[] = {rows->start, rows->column, rows->value, rows->flags,
                      rows->rhs,   rows->label,  rows->datum, rows->root_weight};
    for (size_t i = 0; i < sizeof arrays / sizeof arrays[0]; i++)
        rm_free(context, arrays[i]);
    rm_spool_free(context, rows->spool);
    *store = (rm_store){0};
}

const char *rm_store_folder(const rm_store *store)
{
    return store->rows.spool ? rm_spool_folder(store->rows.spool) : NULL;
}

rm_row_span rm_rows_span(const rm_rows *rows, bool constraints)
{
    if (constraints)
        return (rm_row_span){"constraint", 0, rows->constraints, rows->columns};
    return (rm_row_span){"equation", 0, rows->count - rows->constraints, rows->columns};
}

rm_row_span rm_rows_new_span(const rm_rows *rows, uint8_t flags, int32_t count)
{
    const rm_row_span old = rm_rows_span(rows, flags & RM_ROW_CONSTRAINT);
    return (rm_row_span){old.noun, old.rows, count, old.columns};
}

int32_t *rm_rows_places(const rm_context *context, const rm_rows *rows, bool constraints)
{
    int32_t *place = rm_allocate(context, rm_rows_span(rows, constraints).rows, sizeof *place);
    for (int32_t i = 0, number = 0; place && i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i) == constraints)
            place[number++] = i;
    return place;
}

int rm_fail_rhs(const rm_context *context, const char *noun, int64_t row, int64_t side, double value)
{
    const int64_t base = context->options.index_base;
    return rm_fail(context, ROWMERGE_BAD_INPUT, "%s %" PRId64 ": right-hand side %" PRId64 " is %s", noun,
                   row + base, side + base,
                   isnan(value) ? "NaN, which needs the weight zero or the option missing" : "infinite");
}

static int check_rhs(const rm_context *context, const rm_row_span *span, const rm_attributes *given,
                     int32_t sides)
{
    const double *rhs = given->rhs;
    for (int64_t k = 0; rhs && k < (int64_t)span->rows * sides; k++) {
        if (isfinite(rhs[k]))
            continue;
        const bool excused =
            context->options.missing || (given->weight && given->weight[k % span->rows] == 0);
        if (!isnan(rhs[k]) || !excused)
            return rm_fail_rhs(context, span->noun, span->first + k % span->rows, k / span->rows, rhs[k]);
    }
    return 0;
}

int rm_check_weights(const rm_context *context, const rm_row_span *span, bool constraints,
                     const double *weight)
{
    for (int32_t i = 0; weight && i < span->rows; i++)
        if (!(weight[i] >= 0) || (constraints && isinf(weight[i])))
            return rm_fail(context, ROWMERGE_BAD_INPUT, "%s %" PRId64 " has the weight %g; %s", span->noun,
                           span->first + i + context->options.index_base, weight[i],
                           weight[i] > 0 ? "only an equation's may be infinite" : "a weight is 0 or more");
    return 0;
}

bool rm_rows_are_irregular(const rm_rows *rows, int32_t first, int32_t end)
{
    bool found = false;
    for (int64_t k = (int64_t)first * rows->sides; k < (int64_t)end * rows->sides; k++)
        found |= isnan(rows->rhs[k]) != 0;
    for (int32_t i = first; rows->root_weight && i < end; i++)
        found |= rows->root_weight[i] == INFINITY;
    return found;
}

int rm_store_need_weights(const rm_context *context, rm_store *store)
{
    rm_rows *rows = &store->rows;
    if (rows->root_weight)
        return 0;
    rows->root_weight = rm_allocate(context, store->row_capacity, sizeof *rows->root_weight);
    for (int32_t i = 0; rows->root_weight && i < rows->count; i++)
        rows->root_weight[i] = 1;
    return rows->root_weight ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_store_need_labels(const rm_context *context, rm_store *store)
{
    rm_rows *rows = &store->rows;
    if (!rows->label)
        rows->label = rm_allocate_zeroed(context, store->row_capacity, sizeof *rows->label);
    return rows->label ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int reserve_attributes(const rm_context *context, rm_store *store, int32_t count,
                              const rm_attributes *attributes)
{
    bool weighted = false;
    bool labelled = false;
    for (int32_t i = 0; attributes->weight && !weighted && i < count; i++)
        weighted = attributes->weight[i] != 1;
    for (int32_t i = 0; attributes->label && !labelled && i < count; i++)
        labelled = attributes->label[i] != 0;
    int status = reserve_rows(context, store, (int64_t)store->rows.count + count);
    if (status == 0 && weighted)
        status = rm_store_need_weights(context, store);
    if (status == 0 && labelled)
        status = rm_store_need_labels(context, store);
    return status;
}

typedef struct {
    const rm_rows *rows;
    const rm_attributes *attributes;
    int32_t count;
} attribute_copy;

static int copy_attributes(void *data, rm_chunk chunk)
{
    const attribute_copy *job = data;
    const rm_rows *rows = job->rows;
    const rm_attributes *given = job->attributes;
    for (int64_t i = chunk.first; i < chunk.end; i++) {
        const int64_t place = rows->count + i;
        rows->flags[place] = given->flags;
        for (int64_t side = 0; side < rows->sides; side++)
            rows->rhs[place * rows->sides + side] = given->rhs ? given->rhs[side * job->count + i] : 0;
        if (rows->root_weight)
            rows->root_weight[place] = given->weight ? sqrt(given->weight[i]) : 1;
        if (rows->label)
            rows->label[place] = given->label ? given->label[i] : 0;
    }
    return 0;
}

int rm_store_open(const rm_context *context, rm_store *store, int32_t count, const rm_attributes *attributes,
                  rm_addition *addition)
{
    const rm_rows *rows = &store->rows;
    *addition = (rm_addition){store, count, 0, rows->longest, attributes->flags};
    if (count >= INT32_MAX - rows->count)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "a problem has at most %d rows", INT32_MAX - 1);
    const rm_row_span span = rm_rows_new_span(rows, attributes->flags, count);
    int status = check_rhs(context, &span, attributes, rows->sides);
    if (status == 0)
        status = rm_check_weights(context, &span, attributes->flags & RM_ROW_CONSTRAINT, attributes->weight);
    if (status == 0)
        status = reserve_attributes(context, store, count, attributes);
    if (status == 0)
        rm_parallel_for(context, (rm_loop){count, RM_CHUNK_ROWS, copy_attributes,
                                           .data = &(attribute_copy){rows, attributes, count}});
    return status;
}

static int put_entries(const rm_context *context, rm_store *store, int64_t first_entry, rm_batch *batch)
{
    rm_rows *rows = &store->rows;
    const int64_t entries = batch->start[batch->rows];
    if (rows->spool)
        return rm_spool_put_rows(context, rows->spool, first_entry, batch);
    if (first_entry == 0 && entries > store->entry_capacity) {
        const rm_batch spent = {batch->rows, batch->start, rows->column, rows->value};
        rows->column = batch->column;
        rows->value = batch->value;
        store->entry_capacity = entries;
        *batch = spent;
        return 0;
    }
    const int status = reserve_entries(context, store, first_entry + entries);
    if (status == 0) {
        memcpy(rows->column + first_entry, batch->column, (size_t)entries * sizeof *rows->column);
        memcpy(rows->value + first_entry, batch->value, (size_t)entries * sizeof *rows->value);
    }
    return status;
}

int rm_store_fill(const rm_context *context, rm_addition *addition, rm_batch *batch)
{
    int64_t *start = addition->store->rows.start + addition->store->rows.count + addition->filled;
    const int status = put_entries(context, addition->store, start[0], batch);
    for (int32_t i = 0; status == 0 && i < batch->rows; i++) {
        const int32_t length = (int32_t)(batch->start[i + 1] - batch->start[i]);
        start[i + 1] = start[i] + length;
        if (length > addition->longest)
            addition->longest = length;
    }
    addition->filled += batch->rows;
    rm_batch_release(context, batch);
    return status;
}

int rm_store_close(rm_addition *addition, int status)
{
    if (status)
        return status;
    rm_rows *rows = &addition->store->rows;
    addition->store->irregular |= rm_rows_are_irregular(rows, rows->count, rows->count + addition->count);
    rows->count += addition->count;
    rows->constraints += addition->flags & RM_ROW_CONSTRAINT ? addition->count : 0;
    rows->longest = addition->longest;
    return 0;
}
