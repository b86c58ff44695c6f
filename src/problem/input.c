#include "problem/input.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/scratch.h"
#include "problem/band.h"
#include "problem/whitening.h"

/* An equation of variance zero outweighs every other entry by this much, which leaves it a share of 1e-18 of
 * the variance that it would have without them. */
static const double exact_ratio = 0x1p30;

void rm_input_unprepare(const rm_context *context, rm_input *input)
{
    rm_store_release(context, &input->whitened);
    rm_free(context, input->multiplier);
    rm_free(context, input->place);
    rm_free(context, input->sequence);
    input->multiplier = NULL;
    input->place = input->sequence = NULL;
    input->widest_ratio = 0;
    input->singular_blocks = 0;
    input->prepared = false;
}

void rm_input_release(const rm_context *context, rm_input *input)
{
    rm_input_unprepare(context, input);
    rm_store_release(context, &input->given);
    rm_covariance_release(context, &input->covariance);
    rm_added_release(context, &input->added);
}

typedef struct {
    const rm_context *context;
    rm_input *input;
    double *bands; /* as for rm_whitening_fill */
    void *buffer;
    int32_t *turn;  /* of the current block, as for rm_covariance_factor */
    double *size;   /* of its rows in that order: the largest entry, in standard deviations */
    int32_t exacts; /* equations of variance zero, which wait with an infinite weight */
} factoring;

static double largest_entry(const factoring *job, int32_t i)
{
    const rm_row row = rm_rows_get(&job->input->given.rows, i, job->buffer);
    return rm_largest(row.count, row.value);
}

/* Sorts a full block's rows by their size. */
static void choose_sequence(const factoring *job, rm_block_matrix matrix)
{
    const rm_input *input = job->input;
    for (int32_t i = 0; i < matrix.members.size; i++) {
        const int32_t row = input->place[rm_member(matrix.members, i)];
        const double variance = rm_variance_in(matrix, i),
                     weight = rm_rows_root_weight(&input->given.rows, row);
        const double own = variance > 0 ? largest_entry(job, row) * (weight / sqrt(variance)) : 0;
        int32_t k = i;
        for (; !matrix.profile.start && k > 0 && job->size[k - 1] > own; k--) {
            job->size[k] = job->size[k - 1];
            job->turn[k] = job->turn[k - 1];
        }
        job->size[k] = own;
        job->turn[k] = weight > 0 ? i : -1 - i;
    }
    for (int32_t i = 0; i < matrix.members.size; i++)
        input->sequence[rm_member(matrix.members, i)] = job->turn[i] < 0 ? -1 - job->turn[i] : job->turn[i];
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

/* With S the root weights, S^-1 (L D L') S^-1 has the factors S^-1 L S and D S^-2. Returns false after an
 * overflow. */
static bool apply_weights(factoring *job, rm_block_matrix matrix, double *lower)
{
    const rm_input *input = job->input;
    const rm_rows *given = &input->given.rows;
    for (int32_t i = 0; i < matrix.members.size; i++) {
        const int32_t place = rm_input_row_in_turn(input, matrix.members, i);
        const double own = rm_rows_root_weight(given, place);
        double *row = lower + rm_profile_at(matrix.profile, i, 0);
        for (int32_t j = rm_profile_lead(matrix.profile, i); own > 0 && j < i; j++) {
            row[j] *= rm_rows_root_weight(given, rm_input_row_in_turn(input, matrix.members, j)) / own;
            if (!isfinite(row[j]))
                return false;
        }
        const bool exact = own > 0 && rm_variance_in(matrix, rm_input_in_turn(input, matrix.members, i)) == 0;
        job->exacts += exact;
        input->whitened.rows.root_weight[place] = exact ? INFINITY : own / sqrt(row[i]);
        row[i] = own / sqrt(row[i]);
        if (!isfinite(row[i]))
            return false;
    }
    return true;
}

static int factor_block(factoring *job, int32_t b)
{
    rm_input *input = job->input;
    const rm_covariance_block *block = &input->covariance.block[b];
    const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
    const int32_t exacts = job->exacts;
    double *lower = input->multiplier + block->offset;
    bool singular;
    choose_sequence(job, matrix);
    const int status = rm_covariance_factor(job->context, matrix, job->turn, lower, &singular);
    if (status)
        return status;
    if (!apply_weights(job, matrix, lower))
        return rm_whitening_overflow(job->context, matrix.members);
    if ((singular || job->exacts > exacts) && input->singular_blocks++ == 0)
        input->first_singular = b;
    if (block->banded >= 0)
        return rm_band_split(job->context, input, block, job->bands + block->offset);
    note_ratio(input, b, job->size);
    return 0;
}

static void weigh_exact_rows(const factoring *job)
{
    const rm_rows *given = &job->input->given.rows;
    double *root_weight = job->input->whitened.rows.root_weight, heaviest = 0;
    for (int32_t i = 0; i < given->count; i++)
        if (!rm_rows_is_constraint(given, i) && !isinf(root_weight[i]))
            heaviest = rm_larger(heaviest, root_weight[i] * largest_entry(job, i));
    for (int32_t i = 0; i < given->count; i++) {
        if (!isinf(root_weight[i]))
            continue;
        const double largest = largest_entry(job, i);
        root_weight[i] = exact_ratio * (heaviest > 0 ? heaviest : 1) / (largest > 0 ? largest : 1);
        root_weight[i] = rm_smaller(root_weight[i], DBL_MAX);
    }
}

static int factor_blocks(const rm_context *context, rm_input *input, double *bands)
{
    rm_scratch scratch = {.context = context};
    int32_t largest = 0;
    for (int32_t b = 0; b < input->covariance.count; b++)
        largest = input->covariance.block[b].size > largest ? input->covariance.block[b].size : largest;
    factoring job = {context, input, .bands = bands};
    job.buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(&input->given.rows));
    job.turn = rm_scratch_indices(&scratch, largest);
    job.size = rm_scratch_take(&scratch, largest, sizeof *job.size);
    int status = scratch.status;
    for (int32_t b = 0; status == 0 && b < input->covariance.count; b++)
        status = factor_block(&job, b);
    if (status == 0 && job.exacts > 0)
        weigh_exact_rows(&job);
    rm_scratch_release(&scratch);
    return status;
}

/* What the rows in no block keep. */
static int copy_attributes(const rm_context *context, rm_input *input)
{
    const rm_rows *given = &input->given.rows;
    rm_rows *rows = &input->whitened.rows;
    int status = rm_store_need_weights(context, &input->whitened);
    if (status == 0 && given->label)
        status = rm_store_need_labels(context, &input->whitened);
    if (status)
        return status;
    for (int32_t i = 0; i < given->count; i++)
        rows->root_weight[i] = rm_rows_root_weight(given, i);
    if (given->label)
        memcpy(rows->label, given->label, (size_t)given->count * sizeof *rows->label);
    memcpy(rows->flags, given->flags, (size_t)given->count);
    memcpy(rows->rhs, given->rhs, (size_t)given->count * (size_t)given->sides * sizeof *rows->rhs);
    if (!given->datum)
        return 0;
    rows->datum = rm_allocate_zeroed(context, rows->columns, sizeof *rows->datum);
    if (rows->datum)
        memcpy(rows->datum, given->datum, (size_t)given->columns);
    return rows->datum ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int build_whitened(const rm_context *context, rm_input *input)
{
    const rm_rows *given = &input->given.rows;
    const int32_t banded = input->covariance.banded;
    if (banded >= INT32_MAX - given->columns || banded >= INT32_MAX - given->count)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "with its banded covariance the problem is too large");
    input->place = rm_rows_places(context, given, false);
    input->sequence =
        input->place ? rm_allocate(context, input->covariance.covered, sizeof *input->sequence) : NULL;
    input->multiplier =
        input->sequence ? rm_allocate(context, input->covariance.values, sizeof(double)) : NULL;
    double *bands =
        input->multiplier ? rm_allocate(context, banded ? input->covariance.values : 0, sizeof *bands) : NULL;
    if (!bands)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_store *store = &input->whitened;
    rm_addition addition = {0};
    int status =
        rm_store_init(context, given->columns + banded, given->sides, rm_store_folder(&input->given), store);
    if (status == 0)
        status = rm_store_open(context, store, given->count + banded, &(rm_attributes){0}, &addition);
    if (status == 0)
        status = copy_attributes(context, input);
    if (status == 0)
        status = factor_blocks(context, input, bands);
    if (status == 0)
        status = rm_whitening_fill(context, input, bands, &addition);
    rm_free(context, bands);
    status = rm_store_close(&addition, status);
    store->rows.constraints = given->constraints;
    store->rows.hidden = banded;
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

/* Whitening may overflow, so it is done on a copy before anything changes. */
static int set_whitened_rhs(const rm_context *context, rm_input *input, bool constraints, const double *rhs)
{
    const rm_rows *given = &input->given.rows;
    const int64_t count = (int64_t)input->whitened.rows.count * given->sides;
    double *copy = rm_allocate(context, count, sizeof *copy);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(copy, given->rhs, (size_t)given->count * (size_t)given->sides * sizeof *copy);
    rm_rows_copy_rhs(given, constraints, rhs, given->sides, false, copy);
    const int status = rm_input_whiten(context, input, copy, given->sides);
    if (status == 0)
        memcpy(input->whitened.rows.rhs, copy, (size_t)count * sizeof *copy);
    rm_free(context, copy);
    return status;
}

int rm_input_set_rhs(const rm_context *context, rm_input *input, bool constraints, const double *rhs)
{
    const rm_rows *given = &input->given.rows;
    int status = rm_rows_check_rhs(context, given, constraints, rhs, given->sides, context->options.missing);
    if (status == 0 && input->prepared && input->covariance.count > 0)
        status = set_whitened_rhs(context, input, constraints, rhs);
    if (status)
        return status;
    rm_rows_copy_rhs(given, constraints, rhs, given->sides, true, given->rhs);
    input->given.irregular = rm_rows_are_irregular(given, 0, given->count);
    input->prepared = input->prepared && !input->given.irregular;
    return 0;
}
