/* The sections of the rows and of their covariance. Entries pass a piece at a time, so spooled rows stay out
 * of memory. */
#include <stdlib.h>

#include "base/keys.h"
#include "io/checkpoint/checkpoint_bytes.h"
#include "problem/spool.h"

enum { ENTRY_BYTES = sizeof(int32_t) + sizeof(double) };

static void put_entries(rm_encoder *encoder, const rm_rows *rows)
{
    if (encoder->measuring) {
        encoder->bytes += rows->start[rows->count] * ENTRY_BYTES;
        return;
    }
    int *status = &encoder->output.status;
    void *buffer = rm_allocate(encoder->context, 1, rm_rows_buffer_size(rows));
    if (*status == 0 && !buffer)
        *status = ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; *status == 0 && i < rows->count; i++) {
        const rm_row row = rm_rows_get(rows, i, buffer);
        rm_put_array(encoder, row.column, row.count, sizeof *row.column);
        rm_put_array(encoder, row.value, row.count, sizeof *row.value);
    }
    if (*status == 0)
        *status = rm_rows_status(encoder->context, rows);
    rm_free(encoder->context, buffer);
}

void rm_put_rows(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    rm_put_integer(encoder, rows->count);
    rm_put_integer(encoder, rows->columns);
    rm_put_integer(encoder, rows->sides);
    rm_put_array(encoder, rows->start, (int64_t)rows->count + 1, sizeof *rows->start);
    rm_put_array(encoder, rows->flags, rows->count, sizeof *rows->flags);
    rm_put_array(encoder, rows->rhs, (int64_t)rows->count * rows->sides, sizeof *rows->rhs);
    rm_put_optional(encoder, rows->root_weight, rows->count, sizeof *rows->root_weight);
    rm_put_optional(encoder, rows->label, rows->count, sizeof *rows->label);
    rm_put_optional(encoder, rows->datum, rows->columns, sizeof *rows->datum);
    put_entries(encoder, rows);
}

static bool check_attributes(rm_decoder *decoder, rm_rows *rows)
{
    bool legal = rows->start[0] == 0;
    for (int32_t i = 0; legal && i < rows->count; i++) {
        legal = rows->start[i + 1] >= rows->start[i] &&
                rows->start[i + 1] - rows->start[i] <= rows->columns &&
                rows->flags[i] <= (RM_ROW_CONSTRAINT | RM_ROW_DENSE | RM_ROW_REDUCED) &&
                rm_rows_root_weight(rows, i) >= 0 &&
                (rm_rows_root_weight(rows, i) <= 0x1p512 ||
                 (isinf(rm_rows_root_weight(rows, i)) && !rm_rows_is_constraint(rows, i)));
        if (legal && rows->start[i + 1] - rows->start[i] > rows->longest)
            rows->longest = (int32_t)(rows->start[i + 1] - rows->start[i]);
        rows->constraints += rm_rows_is_constraint(rows, i);
    }
    for (int32_t j = 0; legal && rows->datum && j < rows->columns; j++)
        legal = rows->datum[j] <= 1;
    for (int64_t k = 0; legal && k < (int64_t)rows->count * rows->sides; k++)
        legal = !isinf(rows->rhs[k]);
    return rm_require(decoder, legal,
                      "a row's length, kind, weight or right-hand side, or the datum, is illegal") &&
           rm_require_room(decoder, rows->start[rows->count], ENTRY_BYTES);
}

/* Reads the rows whose offsets are the batch's. */
static void get_batch(rm_decoder *decoder, const rm_batch *batch, int32_t columns)
{
    for (int32_t i = 0; decoder->status == 0 && i < batch->rows; i++) {
        const int64_t count = batch->start[i + 1] - batch->start[i];
        int32_t *column = batch->column + batch->start[i];
        double *value = batch->value + batch->start[i];
        bool legal = rm_get_array(decoder, column, count, sizeof *column) &&
                     rm_get_array(decoder, value, count, sizeof *value) &&
                     rm_require_finite(decoder, value, count);
        for (int64_t k = 0; legal && k < count; k++)
            legal = column[k] > (k ? column[k - 1] : -1) && column[k] < columns;
        rm_require(decoder, legal, "a row's columns are out of range or out of order");
    }
}

static void get_spooled_entries(rm_decoder *decoder, rm_rows *rows)
{
    const rm_context *context = decoder->context;
    rm_note_status(decoder, rm_spool_create(context, decoder->folder, &rows->spool));
    for (int32_t first = 0; decoder->status == 0 && first < rows->count;) {
        const int32_t end = rm_piece_end(rows->start, first, rows->count, RM_PIECE_ENTRIES);
        rm_batch piece;
        if (!rm_note_status(decoder, rm_batch_allocate(context, end - first,
                                                       rows->start[end] - rows->start[first], &piece)))
            return;
        for (int32_t i = first; i <= end; i++)
            piece.start[i - first] = rows->start[i] - rows->start[first];
        get_batch(decoder, &piece, rows->columns);
        if (decoder->status == 0)
            rm_note_status(decoder, rm_spool_put_rows(context, rows->spool, rows->start[first], &piece));
        rm_batch_release(context, &piece);
        first = end;
    }
}

static void get_entries(rm_decoder *decoder, rm_store *store)
{
    rm_rows *rows = &store->rows;
    store->entry_capacity = rows->start[rows->count];
    rows->column = rm_allocate(decoder->context, store->entry_capacity, sizeof *rows->column);
    rows->value =
        rows->column ? rm_allocate(decoder->context, store->entry_capacity, sizeof *rows->value) : NULL;
    if (!rows->value)
        rm_note_status(decoder, ROWMERGE_OUT_OF_MEMORY);
    else
        get_batch(decoder, &(rm_batch){rows->count, rows->start, rows->column, rows->value}, rows->columns);
}

void rm_get_rows(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    rm_store *store = &checkpoint->input.given;
    rm_rows *rows = &store->rows;
    rows->count = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    rows->columns = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    rows->sides = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    store->row_capacity = rows->count;
    rows->start = rm_get_new_array(decoder, (int64_t)rows->count + 1, sizeof *rows->start);
    rows->flags = rm_get_new_array(decoder, rows->count, sizeof *rows->flags);
    rows->rhs = rm_get_new_array(decoder, (int64_t)rows->count * rows->sides, sizeof *rows->rhs);
    rows->root_weight = rm_get_optional(decoder, rows->count, sizeof *rows->root_weight);
    rows->label = rm_get_optional(decoder, rows->count, sizeof *rows->label);
    rows->datum = rm_get_optional(decoder, rows->columns, sizeof *rows->datum);
    if (decoder->status || !check_attributes(decoder, rows))
        return;
    store->irregular = rm_rows_are_irregular(rows, 0, rows->count);
    if (decoder->folder)
        get_spooled_entries(decoder, rows);
    else
        get_entries(decoder, store);
}

void rm_put_covariance(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_covariance *covariance = &checkpoint->input.covariance;
    rm_put_integer(encoder, covariance->count);
    for (int32_t b = 0; b < covariance->count; b++) {
        const rm_covariance_block *block = &covariance->block[b];
        rm_put_integer(encoder, block->first);
        const rm_block_matrix matrix = rm_matrix_of(covariance, block);
        if (matrix.profile.start)
            rm_put_integer(encoder, 0);
        rm_put_integer(encoder, block->listed < 0 ? block->size : -block->size);
        if (block->listed >= 0)
            rm_put_array(encoder, matrix.members.number, block->size, sizeof(int32_t));
        if (matrix.profile.start)
            rm_put_array(encoder, matrix.profile.start + 1, block->size, sizeof(int64_t));
        rm_put_array(encoder, matrix.value, rm_profile_entries(matrix.profile), sizeof(double));
    }
}

/* Those of a full block ascend, and those of a band come in any order. */
static int32_t *get_members(rm_decoder *decoder, rm_members members, bool banded, int32_t equations)
{
    int32_t *number = rm_get_new_array(decoder, members.size, sizeof *number);
    int64_t *key = decoder->status ? NULL : rm_allocate(decoder->context, members.size, sizeof *key);
    if (decoder->status || !rm_note_status(decoder, key ? 0 : ROWMERGE_OUT_OF_MEMORY) || !key)
        return number;
    for (int32_t i = 0; i < members.size; i++)
        key[i] = number[i];
    if (banded)
        rm_keys_sort(members.size, key);
    bool legal = key[0] == members.first && key[members.size - 1] < equations;
    for (int32_t i = 1; legal && i < members.size; i++)
        legal = key[i] > key[i - 1];
    rm_free(decoder->context, key);
    rm_require(decoder, legal, "a covariance block's rows are out of range or out of order");
    return number;
}

static int64_t *get_profile(rm_decoder *decoder, int32_t size)
{
    int64_t *start = rm_require_room(decoder, size, sizeof *start)
                         ? rm_allocate_zeroed(decoder->context, size + 1L, sizeof *start)
                         : NULL;
    if (!start) {
        rm_note_status(decoder, decoder->status ? decoder->status : ROWMERGE_OUT_OF_MEMORY);
        return NULL;
    }
    for (int32_t i = 0; i < size && decoder->status == 0; i++)
        start[i + 1] = rm_get_integer(decoder, start[i] + 1, start[i] + i + 1);
    return start;
}

static void get_block(rm_decoder *decoder, rm_input *input)
{
    const int32_t equations = rm_rows_span(&input->given.rows, false).rows;
    const int32_t first = (int32_t)rm_get_integer(decoder, 0, equations - 1);
    int64_t signed_size = rm_get_integer(decoder, first - equations, equations - first);
    const bool banded = signed_size == 0;
    signed_size = banded ? rm_get_integer(decoder, first - equations, equations - first) : signed_size;
    const int32_t size = abs((int32_t)signed_size);
    if (!rm_require(decoder, size > banded, "a covariance block is empty"))
        return;
    int32_t *number =
        signed_size < 0 ? get_members(decoder, (rm_members){first, size, NULL}, banded, equations) : NULL;
    int64_t *start = banded ? get_profile(decoder, size) : NULL;
    const rm_profile profile = {size, start};
    double *lower =
        decoder->status ? NULL : rm_get_new_array(decoder, rm_profile_entries(profile), sizeof *lower);
    if (decoder->status == 0)
        rm_note_status(decoder, rm_covariance_set(decoder->context, &input->covariance,
                                                  (rm_block_matrix){{first, size, number}, profile, lower}));
    rm_free(decoder->context, lower);
    rm_free(decoder->context, start);
    rm_free(decoder->context, number);
}

void rm_get_covariance(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const int64_t count = rm_get_integer(decoder, 0, rm_rows_span(&checkpoint->input.given.rows, false).rows);
    for (int64_t b = 0; decoder->status == 0 && b < count; b++)
        get_block(decoder, &checkpoint->input);
}
