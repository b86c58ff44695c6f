#include "problem/whitening.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/blas.h"
#include "base/keys.h"
#include "base/memory.h"
#include "problem/band.h"
#include "problem/writer.h"

/* Columns of a block that are decorrelated together, within the cache. */
enum { TILE = 64 };

int rm_whitening_overflow(const rm_context *context, rm_members members)
{
    char text[RM_MEMBERS_TEXT];
    return rm_fail(context, ROWMERGE_BAD_INPUT, "%s overflow when they are decorrelated; rescale them",
                   rm_members_text(context, members, text));
}

/* The whitened rows of a block that is not consecutive wait here while others come between them. */
typedef struct {
    int64_t width;
    double dense[]; /* followed by the pattern */
} waiting_block;

typedef struct {
    const rm_context *context;
    const rm_input *input;
    void *buffer;
    int32_t *slot;    /* per unknown: its place in `pattern`, or -1 */
    int32_t *pattern; /* the union of the current block's columns, ascending */
    int32_t width;
    double *dense; /* the block's rows in its sequence, on the pattern, and then scratch */
    int64_t dense_capacity;
    waiting_block **waiting; /* per block, unless all are consecutive */
    const double *bands;
    int32_t *turn; /* per equation of a banded block: its place there */
    int32_t *band_column;
    double *band_value;
} whitening;

static void find_pattern(whitening *job, const rm_covariance_block *block)
{
    for (int32_t k = 0; k < job->width; k++)
        job->slot[job->pattern[k]] = -1;
    job->width = 0;
    for (int32_t i = 0; i < block->size; i++) {
        const rm_row row = rm_rows_get(
            &job->input->given.rows,
            rm_input_row_in_turn(job->input, rm_members_of(&job->input->covariance, block), i), job->buffer);
        for (int32_t k = 0; k < row.count; k++)
            if (job->slot[row.column[k]] < 0) {
                job->slot[row.column[k]] = 0;
                job->pattern[job->width++] = row.column[k];
            }
    }
    qsort(job->pattern, (size_t)job->width, sizeof *job->pattern, rm_compare_indices);
    for (int32_t k = 0; k < job->width; k++)
        job->slot[job->pattern[k]] = k;
}

/* L^-1 on some columns. An entry that cancels to within its rounding errors becomes zero: left as noise, it
 * could pass for a pivot once the rows are scaled. `size` has a row of TILE for each row, and one column
 * more. Returns false after an overflow. */
static bool eliminate(const whitening *job, const rm_covariance_block *block, int64_t from, double *size)
{
    const int64_t width = job->width, columns = rm_least(TILE, width - from);
    double *x = job->dense + from, *magnitude = size + block->size * columns;
    for (int32_t i = 0; i < block->size; i++) {
        const double *multiplier = job->input->multiplier + block->offset + rm_lower_offset(i, 0);
        double *row = x + i * width, *terms = size + i * columns;
        for (int32_t j = 0; j < i; j++)
            magnitude[j] = fabs(multiplier[j]);
        for (int64_t k = 0; k < columns; k++)
            terms[k] = fabs(row[k]);
        if (i == 0)
            continue;
        rm_multiply(job->context, false, false, 1, columns, i, 1, magnitude, i, size, columns, 1, terms,
                    columns);
        rm_multiply(job->context, false, false, 1, columns, i, -1, multiplier, i, x, width, 1, row, width);
        for (int64_t k = 0; k < columns; k++) {
            if (!isfinite(terms[k]))
                return false;
            row[k] = fabs(row[k]) <= 2 * DBL_EPSILON * terms[k] ? 0 : row[k];
            terms[k] = fabs(row[k]);
        }
    }
    return true;
}

static int whiten_block(whitening *job, const rm_covariance_block *block)
{
    const rm_input *input = job->input;
    const rm_members members = rm_members_of(&input->covariance, block);
    find_pattern(job, block);
    const int64_t width = job->width, length = width + rm_least(TILE, width) + 1;
    double *dense =
        rm_grow(job->context, job->dense, &job->dense_capacity, block->size * length, sizeof *dense);
    if (!dense)
        return ROWMERGE_OUT_OF_MEMORY;
    job->dense = dense;
    memset(dense, 0, (size_t)(block->size * width) * sizeof *dense);
    for (int32_t i = 0; i < block->size; i++) {
        const rm_row row =
            rm_rows_get(&input->given.rows, rm_input_row_in_turn(input, members, i), job->buffer);
        if (rm_rows_status(job->context, &input->given.rows))
            return ROWMERGE_FILE_ERROR;
        for (int32_t k = 0; k < row.count; k++)
            dense[i * width + job->slot[row.column[k]]] = row.value[k];
    }
    int status = 0;
    for (int64_t from = 0; from < width && !status; from += TILE) {
        if (!eliminate(job, block, from, dense + block->size * width))
            return rm_whitening_overflow(job->context, members);
        status = from > 0 ? rm_progress_advance(job->context, 0) : 0;
    }
    return status;
}

static int put_aside(const whitening *job, int32_t size, waiting_block **waiting)
{
    const size_t width = (size_t)job->width, dense_bytes = (size_t)size * width * sizeof *job->dense;
    *waiting = rm_allocate(job->context, 1, sizeof **waiting + dense_bytes + width * sizeof *job->pattern);
    if (!*waiting)
        return ROWMERGE_OUT_OF_MEMORY;
    (*waiting)->width = job->width;
    memcpy((*waiting)->dense, job->dense, dense_bytes);
    memcpy((*waiting)->dense + (size_t)size * width, job->pattern, width * sizeof *job->pattern);
    return 0;
}

/* Sets *row to what the solver sees of row i, which is the given equation unless it is a constraint. */
static int whiten_row(whitening *job, int32_t i, int32_t equation, rm_row *row)
{
    const rm_rows *given = &job->input->given.rows;
    const rm_covariance_block *block =
        rm_rows_is_constraint(given, i) ? NULL : rm_covariance_block_of(&job->input->covariance, equation);
    if (!block || block->size == 1) {
        *row = rm_rows_get(given, i, job->buffer);
        return 0;
    }
    if (block->banded >= 0) {
        *row = rm_band_row(job->input, block, job->bands + block->offset, job->turn[equation],
                           rm_rows_get(given, i, job->buffer), job->band_column, job->band_value);
        return 0;
    }
    const rm_members members = rm_members_of(&job->input->covariance, block);
    waiting_block **waiting = members.number ? &job->waiting[block - job->input->covariance.block] : NULL;
    int status = equation == block->first ? whiten_block(job, block) : 0;
    if (status == 0 && waiting && equation == block->first)
        status = put_aside(job, block->size, waiting);
    if (status)
        return status;
    int32_t turn = 0;
    while (rm_input_row_in_turn(job->input, members, turn) != i)
        turn++;
    const int64_t width = waiting ? (*waiting)->width : job->width;
    const double *dense = waiting ? (*waiting)->dense : job->dense;
    const int32_t *pattern = waiting ? (const void *)(dense + block->size * width) : job->pattern;
    *row = (rm_row){(int32_t)width, pattern, dense + turn * width};
    return 0;
}

static int whiten_entries(whitening *job, rm_addition *addition)
{
    const rm_rows *given = &job->input->given.rows;
    rm_row_writer writer = {.addition = addition};
    int status = 0;
    for (int32_t i = 0, equation = 0; status == 0 && i < given->count; i++) {
        rm_row row;
        status = whiten_row(job, i, equation, &row);
        if (status == 0)
            status = rm_row_writer_put(job->context, &writer, row);
        if (status == 0 && i % RM_CHUNK_ROWS == 0)
            status = rm_progress_advance(job->context, 0);
        equation += !rm_rows_is_constraint(given, i);
    }
    for (int32_t j = given->columns; status == 0 && j < given->columns + job->input->covariance.banded; j++)
        status = rm_row_writer_put(job->context, &writer, (rm_row){1, &j, &(double){1}});
    return rm_row_writer_finish(job->context, &writer, status ? status : rm_rows_status(job->context, given));
}

static bool prepare_bands(whitening *job)
{
    const rm_covariance *covariance = &job->input->covariance;
    const int64_t longest =
        covariance->banded ? (int64_t)job->input->given.rows.longest + covariance->banded : 0;
    job->turn = rm_allocate(job->context, (covariance->banded ? covariance->covered : 0) + longest,
                            sizeof *job->turn);
    job->band_value = job->turn ? rm_allocate(job->context, longest, sizeof *job->band_value) : NULL;
    for (int32_t b = 0; job->band_value && b < covariance->count; b++) {
        const rm_covariance_block *block = &covariance->block[b];
        for (int32_t i = 0; block->banded >= 0 && i < block->size; i++)
            job->turn[rm_member(rm_members_of(covariance, block), i)] = i;
    }
    job->band_column = job->turn && covariance->banded ? job->turn + covariance->covered : NULL;
    return job->band_value != NULL;
}

int rm_whitening_fill(const rm_context *context, const rm_input *input, const double *bands,
                      rm_addition *addition)
{
    const rm_rows *given = &input->given.rows;
    whitening job = {.context = context, .input = input, .bands = bands};
    job.buffer = rm_allocate(context, 1, rm_rows_buffer_size(given));
    job.slot = job.buffer ? rm_allocate(context, 2 * (int64_t)given->columns, sizeof *job.slot) : NULL;
    const int32_t blocks = input->covariance.numbers > 0 ? input->covariance.count : 0;
    job.waiting = job.slot ? rm_allocate_zeroed(context, blocks, sizeof(waiting_block *)) : NULL;
    int status = ROWMERGE_OUT_OF_MEMORY;
    if (job.waiting && prepare_bands(&job)) {
        job.pattern = job.slot + given->columns;
        memset(job.slot, -1, (size_t)given->columns * sizeof *job.slot);
        status = whiten_entries(&job, addition);
    }
    for (int32_t b = 0; job.waiting && b < blocks; b++)
        rm_free(context, job.waiting[b]);
    rm_free(context, job.band_value);
    rm_free(context, job.turn);
    rm_free(context, job.waiting);
    rm_free(context, job.dense);
    rm_free(context, job.slot);
    rm_free(context, job.buffer);
    return status;
}
