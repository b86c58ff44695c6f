/* The factors of a prepared covariance, applied to vectors. */
#include <math.h>

#include "problem/whitening.h"

/* v = L^-1 v, or L^-T v, on one block. Rows of weight zero are not read. */
static void solve_block(const rm_input *input, const rm_covariance_block *block, bool transposed,
                        int64_t sides, double *v)
{
    const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
    for (int32_t step = 1; step < block->size; step++) {
        const int32_t i = transposed ? block->size - step : step;
        const double *multiplier = input->multiplier + block->offset + rm_profile_at(matrix.profile, i, 0);
        double *own = v + rm_input_row_in_turn(input, matrix.members, i) * sides;
        for (int32_t j = rm_profile_lead(matrix.profile, i); j < i; j++) {
            double *other = v + rm_input_row_in_turn(input, matrix.members, j) * sides;
            double *to = transposed ? other : own;
            const double *from = transposed ? own : other;
            for (int64_t side = 0; multiplier[j] != 0 && side < sides; side++)
                to[side] -= multiplier[j] * from[side];
        }
    }
}

int rm_input_whiten(const rm_context *context, const rm_input *input, double *rhs, int32_t sides)
{
    for (int64_t at = 0; at < (int64_t)input->covariance.banded * sides; at++)
        rhs[(int64_t)input->given.rows.count * sides + at] = 0;
    for (int32_t b = 0; b < input->covariance.count; b++) {
        const rm_covariance_block *block = &input->covariance.block[b];
        const rm_members members = rm_members_of(&input->covariance, block);
        if (block->banded >= 0)
            continue;
        solve_block(input, block, false, sides, rhs);
        for (int32_t i = 1; i < block->size; i++) {
            const int64_t row = rm_input_row_in_turn(input, members, i);
            for (int32_t side = 0; side < sides; side++)
                if (!isfinite(rhs[row * sides + side]) &&
                    rm_rows_root_weight(&input->given.rows, (int32_t)row) > 0)
                    return rm_whitening_overflow(context, members);
        }
    }
    return 0;
}

static void scale_row(double factor, int64_t sides, double *v)
{
    for (int64_t side = 0; side < sides; side++)
        v[side] = factor > 0 ? factor * v[side] : 0;
}

/* By the weights of the solver's rows, or by their inverses. */
static void weigh_rows(const rm_input *input, bool inverse, int64_t sides, double *v)
{
    const rm_rows *rows = rm_input_rows(input);
    for (int32_t i = 0; i < input->given.rows.count; i++) {
        const double weight = rm_rows_is_constraint(rows, i) ? 0 : rm_rows_root_weight(rows, i);
        scale_row(inverse && weight > 0 ? 1 / weight : weight, sides, v + i * sides);
    }
}

/* By D^-1/2, which those weights are except in a banded block. */
static void weigh(const rm_input *input, bool inverse, int64_t sides, double *v)
{
    weigh_rows(input, inverse, sides, v);
    for (int32_t b = 0; b < input->covariance.count; b++) {
        const rm_covariance_block *block = &input->covariance.block[b];
        const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
        for (int32_t i = 0; block->banded >= 0 && i < block->size; i++) {
            const int32_t row = rm_input_row_in_turn(input, matrix.members, i);
            const double own = input->multiplier[block->offset + rm_profile_at(matrix.profile, i, i)];
            const double taken = rm_rows_root_weight(rm_input_rows(input), row);
            scale_row(own == 0 ? 0 : inverse ? taken / own : own / taken, sides, v + row * sides);
        }
    }
}

void rm_input_blunder_products(const rm_input *input, int32_t sides, double *v)
{
    weigh_rows(input, false, sides, v);
    for (int32_t b = 0; b < input->covariance.count; b++)
        if (input->covariance.block[b].banded < 0)
            solve_block(input, &input->covariance.block[b], true, sides, v);
}

void rm_input_decorrelate(const rm_input *input, int32_t sides, double *v)
{
    for (int32_t b = 0; b < input->covariance.count; b++)
        solve_block(input, &input->covariance.block[b], false, sides, v);
    weigh(input, false, sides, v);
}

void rm_input_decorrelate_transposed(const rm_input *input, int32_t sides, double *v)
{
    weigh(input, false, sides, v);
    for (int32_t b = 0; b < input->covariance.count; b++)
        solve_block(input, &input->covariance.block[b], true, sides, v);
}

static void multiply_block(const rm_input *input, const rm_covariance_block *block, int64_t sides, double *v)
{
    const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
    for (int32_t i = block->size - 1; i > 0; i--) {
        const double *multiplier = input->multiplier + block->offset + rm_profile_at(matrix.profile, i, 0);
        double *own = v + rm_input_row_in_turn(input, matrix.members, i) * sides;
        for (int32_t j = rm_profile_lead(matrix.profile, i); j < i; j++)
            for (int64_t side = 0; side < sides; side++)
                own[side] += multiplier[j] * v[rm_input_row_in_turn(input, matrix.members, j) * sides + side];
    }
}

void rm_input_correlate(const rm_input *input, int32_t sides, double *v)
{
    weigh(input, true, sides, v);
    for (int32_t b = 0; b < input->covariance.count; b++)
        multiply_block(input, &input->covariance.block[b], sides, v);
}

/* The unknowns u add det(S) / (det(E) det(D)) to the normal equations' determinant, in the terms of band.h.
 */
double rm_input_band_log_determinant(const rm_input *input)
{
    const rm_rows *rows = rm_input_rows(input);
    double sum = 0;
    for (int32_t b = 0; b < input->covariance.count; b++) {
        const rm_covariance_block *block = &input->covariance.block[b];
        const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
        for (int32_t i = 0; block->banded >= 0 && i < block->size; i++) {
            const double own = input->multiplier[block->offset + rm_profile_at(matrix.profile, i, i)];
            sum += log(rm_rows_root_weight(rows, input->given.rows.count + block->banded + i));
            sum += own > 0
                       ? log(rm_rows_root_weight(rows, rm_input_row_in_turn(input, matrix.members, i)) / own)
                       : 0;
        }
    }
    return 2 * sum;
}
