#include "problem/input.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "problem/writer.h"

void rm_input_unprepare(const rm_context *context, rm_input *input)
{
    rm_store_release(context, &input->whitened);
    rm_free(context, input->multiplier);
    rm_free(context, input->place);
    rm_free(context, input->sequence);
    input->multiplier = NULL;
    input->place = input->sequence = NULL;
    input->widest_ratio = 0;
    input->prepared = false;
}

void rm_input_release(const rm_context *context, rm_input *input)
{
    rm_input_unprepare(context, input);
    rm_store_release(context, &input->given);
    rm_covariance_release(context, &input->covariance);
}

static int fail_overflow(const rm_context *context, const rm_input *input, const rm_covariance_block *block)
{
    char text[RM_MEMBERS_TEXT];
    return rm_fail(context, ROWMERGE_BAD_INPUT, "%s overflow when they are decorrelated; rescale them",
                   rm_members_text(context, rm_members_of(&input->covariance, block), text));
}

/* The row that is the i-th in a block's sequence. */
static int32_t member(const rm_input *input, const rm_covariance_block *block, int32_t i)
{
    const rm_members members = rm_members_of(&input->covariance, block);
    return input->place[rm_member(members, rm_input_in_turn(input, members, i))];
}

/* Sorts a block's rows by their largest entry in standard deviations, which it leaves in `size`. */
static void choose_sequence(const rm_input *input, const rm_covariance_block *block, void *buffer,
                            double *size)
{
    const rm_rows *given = &input->given.rows;
    const rm_members members = rm_members_of(&input->covariance, block);
    for (int32_t i = 0; i < block->size; i++) {
        const int32_t place = input->place[rm_member(members, i)];
        const rm_row row = rm_rows_get(given, place, buffer);
        double own = 0;
        for (int32_t k = 0; k < row.count; k++)
            own = fabs(row.value[k]) > own ? fabs(row.value[k]) : own;
        own *= rm_rows_root_weight(given, place) /
               sqrt(input->covariance.value[block->offset + rm_lower_offset(i, i)]);
        int32_t k = i;
        for (; k > 0 && size[k - 1] > own; k--) {
            size[k] = size[k - 1];
            input->sequence[rm_member(members, k)] = rm_input_in_turn(input, members, k - 1);
        }
        size[k] = own;
        input->sequence[rm_member(members, k)] = i;
    }
}

static void note_ratio(rm_input *input, int32_t b, const double *size)
{
    const int32_t last = input->covariance.block[b].size - 1;
    int32_t k = 0;
    while (k < last && size[k] == 0)
        k++;
    if (k < last && size[last] / size[k] > input->widest_ratio) {
        input->widest_ratio = size[last] / size[k];
        input->widest_block = b;
    }
}

/* The covariance in the block's sequence, with the rows of weight zero cut loose. */
static void gather_covariance(const rm_input *input, const rm_covariance_block *block, double *lower)
{
    const rm_rows *given = &input->given.rows;
    const rm_members members = rm_members_of(&input->covariance, block);
    for (int32_t i = 0; i < block->size; i++)
        for (int32_t j = 0; j <= i; j++) {
            const bool both = rm_rows_root_weight(given, member(input, block, i)) > 0 &&
                              rm_rows_root_weight(given, member(input, block, j)) > 0;
            const int32_t a = rm_input_in_turn(input, members, i);
            const int32_t b = rm_input_in_turn(input, members, j);
            const int64_t k = block->offset + (a > b ? rm_lower_offset(a, b) : rm_lower_offset(b, a));
            *lower++ = both || i == j ? input->covariance.value[k] : 0;
        }
}

/* With S the root weights, S^-1 (L D L') S^-1 has the factors S^-1 L S and D S^-2. */
static int factor_block(const rm_context *context, rm_input *input, const rm_covariance_block *block)
{
    const rm_rows *given = &input->given.rows;
    double *lower = input->multiplier + block->offset;
    gather_covariance(input, block, lower);
    int status = rm_covariance_factor(context, rm_members_of(&input->covariance, block), lower);
    for (int32_t i = 0; status == 0 && i < block->size; i++) {
        const double own = rm_rows_root_weight(given, member(input, block, i));
        for (int32_t j = 0; own > 0 && j < i; j++)
            lower[rm_lower_offset(i, j)] *= rm_rows_root_weight(given, member(input, block, j)) / own;
        const double root_weight = own / sqrt(lower[rm_lower_offset(i, i)]);
        input->whitened.rows.root_weight[member(input, block, i)] = root_weight;
        if (!isfinite(root_weight))
            status = fail_overflow(context, input, block);
    }
    return status;
}

int rm_input_whiten(const rm_context *context, const rm_input *input, double *rhs, int32_t sides)
{
    for (int32_t b = 0; b < input->covariance.count; b++) {
        const rm_covariance_block *block = &input->covariance.block[b];
        for (int32_t i = 1; i < block->size; i++) {
            const double *multiplier = input->multiplier + block->offset + rm_lower_offset(i, 0);
            for (int32_t side = 0; side < sides; side++) {
                double *entry = &rhs[(int64_t)member(input, block, i) * sides + side];
                for (int32_t j = 0; j < i; j++)
                    *entry -= multiplier[j] * rhs[(int64_t)member(input, block, j) * sides + side];
                if (!isfinite(*entry))
                    return fail_overflow(context, input, block);
            }
        }
    }
    return 0;
}

/* The whitened rows of a block that is not consecutive wait here while others come between them. */
typedef struct {
    int64_t width;
    double dense[]; /* followed by the pattern */
} waiting_block;

typedef struct {
    const rm_context *context;
    rm_input *input;
    void *buffer;
    int32_t *slot;    /* per unknown: its place in `pattern`, or -1 */
    int32_t *pattern; /* the union of the current block's columns, ascending */
    int32_t width;
    double *dense; /* the block's rows in its sequence, on the pattern, and one more row of scratch */
    int64_t dense_capacity;
    waiting_block **waiting; /* per block, unless all are consecutive */
} whitening;

static int compare_columns(const void *a, const void *b)
{
    return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

static void find_pattern(whitening *job, const rm_covariance_block *block)
{
    for (int32_t k = 0; k < job->width; k++)
        job->slot[job->pattern[k]] = -1;
    job->width = 0;
    for (int32_t i = 0; i < block->size; i++) {
        const rm_row row = rm_rows_get(&job->input->given.rows, member(job->input, block, i), job->buffer);
        for (int32_t k = 0; k < row.count; k++)
            if (job->slot[row.column[k]] < 0) {
                job->slot[row.column[k]] = 0;
                job->pattern[job->width++] = row.column[k];
            }
    }
    qsort(job->pattern, (size_t)job->width, sizeof *job->pattern, compare_columns);
    for (int32_t k = 0; k < job->width; k++)
        job->slot[job->pattern[k]] = k;
}

/* An entry that cancels to within its rounding errors becomes zero: left as noise, it could pass for a pivot
 * once the rows are scaled. */
static bool eliminate(double *row, const double *above, const double *multiplier, int32_t count,
                      int32_t width, double *size)
{
    for (int32_t k = 0; k < width; k++)
        size[k] = fabs(row[k]);
    for (int32_t j = 0; j < count; j++, above += width)
        for (int32_t k = 0; multiplier[j] != 0 && k < width; k++) {
            row[k] -= multiplier[j] * above[k];
            size[k] += fabs(multiplier[j] * above[k]);
        }
    for (int32_t k = 0; k < width; k++) {
        if (!isfinite(size[k]))
            return false;
        if (fabs(row[k]) <= 2 * DBL_EPSILON * size[k])
            row[k] = 0;
    }
    return true;
}

static int whiten_block(whitening *job, const rm_covariance_block *block)
{
    const rm_input *input = job->input;
    find_pattern(job, block);
    const int64_t width = job->width;
    double *dense =
        rm_grow(job->context, job->dense, &job->dense_capacity, (block->size + 1) * width, sizeof *dense);
    if (!dense)
        return ROWMERGE_OUT_OF_MEMORY;
    job->dense = dense;
    memset(dense, 0, (size_t)(block->size * width) * sizeof *dense);
    for (int32_t i = 0; i < block->size; i++) {
        const rm_row row = rm_rows_get(&input->given.rows, member(input, block, i), job->buffer);
        if (rm_rows_status(job->context, &input->given.rows))
            return ROWMERGE_FILE_ERROR;
        for (int32_t k = 0; k < row.count; k++)
            dense[i * width + job->slot[row.column[k]]] = row.value[k];
        if (!eliminate(dense + i * width, dense, input->multiplier + block->offset + rm_lower_offset(i, 0), i,
                       job->width, dense + block->size * width))
            return fail_overflow(job->context, input, block);
    }
    return 0;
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
    const rm_members members = rm_members_of(&job->input->covariance, block);
    waiting_block **waiting = members.number ? &job->waiting[block - job->input->covariance.block] : NULL;
    int status = equation == block->first ? whiten_block(job, block) : 0;
    if (status == 0 && waiting && !*waiting)
        status = put_aside(job, block->size, waiting);
    if (status)
        return status;
    int32_t turn = 0;
    while (member(job->input, block, turn) != i)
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
        equation += !rm_rows_is_constraint(given, i);
    }
    return rm_row_writer_finish(job->context, &writer, status ? status : rm_rows_status(job->context, given));
}

static int whiten_rows(const rm_context *context, rm_input *input, rm_addition *addition)
{
    const rm_rows *given = &input->given.rows;
    whitening job = {.context = context, .input = input};
    job.buffer = rm_allocate(context, 1, rm_rows_buffer_size(given));
    job.slot = job.buffer ? rm_allocate(context, 2 * (int64_t)given->columns, sizeof *job.slot) : NULL;
    const int32_t blocks = input->covariance.numbers > 0 ? input->covariance.count : 0;
    job.waiting = job.slot ? rm_allocate_zeroed(context, blocks, sizeof(waiting_block *)) : NULL;
    int status = ROWMERGE_OUT_OF_MEMORY;
    if (job.waiting) {
        job.pattern = job.slot + given->columns;
        memset(job.slot, -1, (size_t)given->columns * sizeof *job.slot);
        status = whiten_entries(&job, addition);
    }
    for (int32_t b = 0; job.waiting && b < blocks; b++)
        rm_free(context, job.waiting[b]);
    rm_free(context, job.waiting);
    rm_free(context, job.dense);
    rm_free(context, job.slot);
    rm_free(context, job.buffer);
    return status;
}

static int copy_attributes(const rm_context *context, rm_input *input)
{
    const rm_rows *given = &input->given.rows;
    rm_rows *rows = &input->whitened.rows;
    rows->constraints = given->constraints;
    memcpy(rows->flags, given->flags, (size_t)given->count);
    memcpy(rows->rhs, given->rhs, (size_t)given->count * (size_t)given->sides * sizeof *rows->rhs);
    if (!given->datum)
        return 0;
    rows->datum = rm_allocate(context, given->columns, sizeof *rows->datum);
    if (rows->datum)
        memcpy(rows->datum, given->datum, (size_t)given->columns);
    return rows->datum ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* The given weights are written first, for the rows in no block. */
static int factor_blocks(const rm_context *context, rm_input *input)
{
    const rm_rows *given = &input->given.rows;
    void *buffer = rm_allocate(context, 1, rm_rows_buffer_size(given));
    int status = buffer ? rm_store_need_weights(context, &input->whitened) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; status == 0 && i < given->count; i++)
        input->whitened.rows.root_weight[i] = rm_rows_root_weight(given, i);
    for (int32_t b = 0; status == 0 && b < input->covariance.count; b++) {
        const rm_covariance_block *block = &input->covariance.block[b];
        choose_sequence(input, block, buffer, input->multiplier + block->offset);
        note_ratio(input, b, input->multiplier + block->offset);
        status = factor_block(context, input, block);
    }
    rm_free(context, buffer);
    return status;
}

static int build_whitened(const rm_context *context, rm_input *input)
{
    const rm_rows *given = &input->given.rows;
    input->place = rm_rows_places(context, given, false);
    input->sequence =
        input->place ? rm_allocate(context, input->covariance.covered, sizeof *input->sequence) : NULL;
    input->multiplier =
        input->sequence ? rm_allocate(context, input->covariance.values, sizeof(double)) : NULL;
    if (!input->multiplier)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_store *store = &input->whitened;
    rm_addition addition = {0};
    int status = rm_store_init(context, given->columns, given->sides, rm_store_folder(&input->given), store);
    if (status == 0)
        status =
            rm_store_open(context, store, given->count, &(rm_attributes){.label = given->label}, &addition);
    if (status == 0)
        status = factor_blocks(context, input);
    if (status == 0)
        status = whiten_rows(context, input, &addition);
    status = rm_store_close(&addition, status);
    if (status == 0)
        status = copy_attributes(context, input);
    return status ? status : rm_input_whiten(context, input, store->rows.rhs, given->sides);
}

int rm_input_prepare(const rm_context *context, rm_input *input)
{
    if (input->prepared)
        return 0;
    rm_input_unprepare(context, input);
    const int status = input->covariance.count > 0 ? build_whitened(context, input) : 0;
    if (status)
        rm_input_unprepare(context, input);
    input->prepared = status == 0;
    return status;
}

int rm_input_set_rhs(const rm_context *context, rm_input *input, bool constraints, const double *rhs)
{
    const rm_rows *given = &input->given.rows;
    if (!input->prepared || input->covariance.count == 0)
        return rm_rows_place_rhs(context, given, constraints, rhs, given->sides, given->rhs);

    /* Whitening may overflow, so it is done on a copy before anything changes. */
    const int64_t count = (int64_t)given->count * given->sides;
    double *copy = rm_allocate(context, count, sizeof *copy);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(copy, given->rhs, (size_t)count * sizeof *copy);
    int status = rm_rows_place_rhs(context, given, constraints, rhs, given->sides, copy);
    if (status == 0)
        status = rm_input_whiten(context, input, copy, given->sides);
    if (status == 0)
        memcpy(input->whitened.rows.rhs, copy, (size_t)count * sizeof *copy);
    rm_free(context, copy);
    return status ? status : rm_rows_place_rhs(context, given, constraints, rhs, given->sides, given->rhs);
}
