/* New numbers for the rows of a store, on the same pattern. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "problem/spool.h"
#include "problem/store.h"

int32_t rm_row_spread(rm_row old, rm_row given, double *value)
{
    int32_t next = 0;
    for (int32_t k = 0; k < old.count; k++) {
        const bool listed = next < given.count && given.column[next] == old.column[k];
        if (value)
            value[k] = listed ? given.value[next] : 0;
        next += listed;
    }
    return next < given.count ? given.column[next] : -1;
}

static int check_pattern(const rm_context *context, const rm_rows *rows, bool constraints,
                         const rm_batch *given, void *buffer, bool *grown)
{
    const int64_t base = context->options.index_base;
    for (int32_t i = 0, number = 0; i < rows->count; i++) {
        if (rm_rows_is_constraint(rows, i) != constraints)
            continue;
        const int32_t column = rm_row_spread(rm_rows_get(rows, i, buffer), rm_batch_row(given, number), NULL);
        if (column >= 0 && grown)
            *grown = true;
        else if (column >= 0 && rm_rows_status(context, rows) == 0)
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "%s %" PRId64 " has no entry in column %" PRId64 ": the pattern cannot change",
                           rm_rows_span(rows, constraints).noun, number + base, column + base);
        number++;
    }
    return rm_rows_status(context, rows);
}

static void replace_in_memory(const rm_rows *rows, bool constraints, const rm_batch *given)
{
    for (int32_t i = 0, number = 0; i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i) == constraints)
            rm_row_spread(rm_rows_get(rows, i, NULL), rm_batch_row(given, number++),
                          rows->value + rows->start[i]);
}

typedef struct {
    const rm_rows *rows;
    bool constraints;
    const rm_batch *given;
    int32_t number; /* of the next given row */
    void *buffer;
    rm_spool *target;
} rewriting;

static int rewrite_piece(const rm_context *context, rewriting *job, int32_t first, int32_t end)
{
    const rm_rows *rows = job->rows;
    rm_batch piece;
    int status = rm_batch_allocate(context, end - first, rows->start[end] - rows->start[first], &piece);
    for (int32_t i = first; status == 0 && i < end; i++) {
        const rm_row old = rm_rows_get(rows, i, job->buffer);
        const int64_t offset = piece.start[i - first];
        const bool changed = rm_rows_is_constraint(rows, i) == job->constraints;
        memcpy(piece.column + offset, old.column, (size_t)old.count * sizeof *old.column);
        rm_row_spread(old, changed ? rm_batch_row(job->given, job->number++) : old, piece.value + offset);
        piece.start[i - first + 1] = offset + old.count;
    }
    if (status == 0)
        status = rm_spool_put_rows(context, job->target, rows->start[first], &piece);
    rm_batch_release(context, &piece);
    return status ? status : rm_rows_status(context, rows);
}

/* A second file takes the new values, so that a full disk leaves the old ones whole. */
static int replace_spool(const rm_context *context, rm_rows *rows, rewriting *job)
{
    int status = rm_spool_create(context, rm_spool_folder(rows->spool), &job->target);
    for (int32_t first = 0; status == 0 && first < rows->count;) {
        const int32_t end = rm_piece_end(rows->start, first, rows->count, RM_PIECE_ENTRIES);
        status = rewrite_piece(context, job, first, end);
        first = end;
    }
    rm_spool_free(context, status ? job->target : rows->spool);
    if (status == 0)
        rows->spool = job->target;
    return status;
}

/* The usual case in a loop: the batch is all rows, with just their entries. */
static bool is_same_pattern(const rm_rows *rows, rm_row_span span, const rm_batch *given)
{
    return !rows->spool && rows->count > 0 && span.rows == rows->count &&
           memcmp(rows->start, given->start, ((size_t)rows->count + 1) * sizeof *rows->start) == 0 &&
           rows->start[rows->count] > 0 &&
           memcmp(rows->column, given->column, (size_t)rows->start[rows->count] * sizeof *rows->column) == 0;
}

int rm_store_set_values(const rm_context *context, rm_store *store, bool constraints,
                        const rm_arrays *entries, bool *grown)
{
    rm_rows *rows = &store->rows;
    const rm_row_span span = rm_rows_span(rows, constraints);
    rm_batch given = {0};
    void *buffer = rm_allocate(context, 1, rm_rows_buffer_size(rows));
    int status = buffer ? rm_batch_from_entries(context, &span, entries, &given) : ROWMERGE_OUT_OF_MEMORY;
    const bool same = status == 0 && is_same_pattern(rows, span, &given);
    if (status == 0 && !same)
        status = check_pattern(context, rows, constraints, &given, buffer, grown);
    if (same)
        memcpy(rows->value, given.value, (size_t)rows->start[rows->count] * sizeof *rows->value);
    else if (status == 0 && grown && *grown)
        status = rm_store_widen(context, store, &given);
    else if (status == 0 && rows->spool)
        status = replace_spool(context, rows, &(rewriting){rows, constraints, &given, 0, buffer, NULL});
    else if (status == 0)
        replace_in_memory(rows, constraints, &given);
    rm_batch_release(context, &given);
    rm_free(context, buffer);
    return status;
}

int rm_store_set_weights(const rm_context *context, rm_store *store, bool constraints, const double *weight)
{
    const rm_rows *rows = &store->rows;
    const rm_row_span span = rm_rows_span(rows, constraints);
    int status = rm_check_weights(context, &span, constraints, weight);
    if (status == 0 && weight)
        status = rm_store_need_weights(context, store);
    for (int32_t i = 0, number = 0; status == 0 && rows->root_weight && i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i) == constraints)
            rows->root_weight[i] = weight ? sqrt(weight[number++]) : 1;
    store->irregular = rm_rows_are_irregular(rows, 0, rows->count);
    return status;
}

int rm_store_set_labels(const rm_context *context, rm_store *store, bool constraints, const int64_t *label)
{
    const rm_rows *rows = &store->rows;
    const int status = rm_store_need_labels(context, store);
    for (int32_t i = 0, number = 0; status == 0 && i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i) == constraints)
            rows->label[i] = label[number++];
    return status;
}

int rm_store_set_datum(const rm_context *context, rm_store *store, const int64_t *marked)
{
    rm_rows *rows = &store->rows;
    for (int32_t j = 0; marked && j < rows->columns; j++)
        if (marked[j] != 0 && marked[j] != 1)
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "the datum marks unknown %" PRId64 " with %" PRId64 ", not with 0 or 1",
                           j + context->options.index_base, marked[j]);
    uint8_t *datum = marked ? rm_allocate(context, rows->columns, sizeof *datum) : NULL;
    if (marked && !datum)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; marked && j < rows->columns; j++)
        datum[j] = (uint8_t)marked[j];
    rm_free(context, rows->datum);
    rows->datum = datum;
    return 0;
}

int rm_rows_check_rhs(const rm_context *context, const rm_rows *rows, bool constraints, const double *rhs,
                      int32_t sides, bool gaps)
{
    const rm_row_span span = rm_rows_span(rows, constraints);
    for (int64_t side = 0; rhs && side < sides; side++)
        for (int32_t i = 0, number = 0; i < rows->count; i++) {
            if (rm_rows_is_constraint(rows, i) != constraints)
                continue;
            const double value = rhs[side * span.rows + number];
            if (isinf(value) || (isnan(value) && !gaps && rm_rows_root_weight(rows, i) > 0))
                return rm_fail_rhs(context, span.noun, number, side, value);
            number++;
        }
    return 0;
}

void rm_rows_copy_rhs(const rm_rows *rows, bool constraints, const double *rhs, int32_t sides, bool gaps,
                      double *all)
{
    const int64_t count = rm_rows_span(rows, constraints).rows;
    for (int32_t i = 0, number = 0; i < rows->count; i++) {
        if (rm_rows_is_constraint(rows, i) != constraints)
            continue;
        for (int64_t side = 0; side < sides; side++) {
            const double value = rhs ? rhs[side * count + number] : 0;
            all[(int64_t)i * sides + side] = isnan(value) && !gaps ? 0 : value;
        }
        number++;
    }
}

int rm_rows_place_rhs(const rm_context *context, const rm_rows *rows, bool constraints, const double *rhs,
                      int32_t sides, double *all)
{
    const int status = rm_rows_check_rhs(context, rows, constraints, rhs, sides, false);
    if (status == 0)
        rm_rows_copy_rhs(rows, constraints, rhs, sides, false, all);
    return status;
}
