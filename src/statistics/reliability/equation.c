#include "statistics/reliability/equation.h"

enum { SLICE = 128 };

int32_t *rm_block_rows(const rm_input *input, const rm_covariance_block *block, rm_room *room)
{
    int32_t *row = rm_room_take(room, block->size, sizeof *row);
    for (int32_t t = 0; row && t < block->size; t++)
        row[t] = rm_input_row_in_turn(input, rm_members_of(&input->covariance, block), t);
    return row;
}

static double root_weight_in_turn(const rm_input *input, const rm_covariance_block *block, int32_t t)
{
    return rm_rows_root_weight(rm_input_rows(input),
                               rm_input_row_in_turn(input, rm_members_of(&input->covariance, block), t));
}

static rm_block_vectors open_vectors(rm_room *room, int64_t rows, int64_t count)
{
    double *value = rm_room_zeros(room, (rows + 2) * count);
    return (rm_block_vectors){value, value ? value + rows * count : NULL};
}

/* The squares do not overflow. */
static void normalize(int64_t rows, int64_t count, rm_block_vectors v)
{
    double *sum = v.length + count;
    for (int64_t t = 0; t < rows; t++)
        for (int64_t i = 0; i < count; i++)
            v.length[i] = rm_larger(v.length[i], fabs(v.value[t * count + i]));
    for (int64_t t = 0; t < rows; t++)
        for (int64_t i = 0; i < count; i++) {
            const double ratio = v.value[t * count + i] / rm_larger(v.length[i], DBL_MIN);
            sum[i] += ratio * ratio;
        }
    for (int64_t i = 0; i < count; i++) {
        v.length[i] *= sqrt(sum[i]);
        sum[i] = 1 / rm_larger(v.length[i], DBL_MIN);
    }
    for (int64_t t = 0; t < rows; t++)
        for (int64_t i = 0; i < count; i++)
            v.value[t * count + i] *= sum[i];
}

/* The columns of L^-1, with the weights. */
rm_block_vectors rm_block_blunders(const rm_input *input, const rm_covariance_block *block, int32_t count,
                                   const int32_t *turn, rm_room *room)
{
    const rm_block_vectors c = open_vectors(room, block->size, count);
    if (!c.value)
        return c;
    for (int32_t i = 0; i < count; i++)
        c.value[(int64_t)(turn ? turn[i] : i) * count + i] = 1;
    for (int32_t from = 0; from < count && (from == 0 || rm_room_goes_on(room)); from += SLICE)
        rm_lower_solve(room->context, input->multiplier + block->offset, block->size,
                       rm_least(SLICE, count - from), c.value + from, count);
    for (int32_t t = 0; t < block->size; t++) {
        const double weight = root_weight_in_turn(input, block, t);
        for (int64_t at = (int64_t)t * count; at < (t + 1L) * count; at++)
            c.value[at] *= weight;
    }
    normalize(block->size, count, c);
    return c;
}

/* The rows of L, over the weights. */
rm_block_vectors rm_block_equations(const rm_input *input, const rm_covariance_block *block, rm_room *room)
{
    const int64_t k = block->size;
    const rm_block_vectors p = open_vectors(room, k, k);
    if (!p.value)
        return p;
    const double *lower = input->multiplier + block->offset;
    for (int32_t t = 0; t < k; t++) {
        const double weight = root_weight_in_turn(input, block, t);
        for (int64_t i = t; i < k && weight > 0; i++)
            p.value[t * k + i] = (i == t ? 1 : lower[rm_lower_offset(i, t)]) / weight;
    }
    normalize(k, k, p);
    return p;
}

/* The equation is its row less the common errors in it, each of which has a row of its own. */
rm_combination rm_banded_vectors(const rm_input *input, int32_t row, rm_room *room, double *p_length)
{
    const rm_rows *rows = rm_input_rows(input), *given = &input->given.rows;
    const rm_row entries = rm_room_row(room, rows, row);
    int32_t *listed = rm_room_take(room, entries.count + 1, sizeof *listed), count = 1;
    const rm_block_vectors v = open_vectors(room, entries.count + 1, 2);
    if (!listed || !v.value)
        return (rm_combination){0};
    listed[0] = row;
    v.value[0] = 1;
    v.value[1] = 1 / rm_rows_root_weight(rows, row);
    for (int32_t k = 0; k < entries.count; k++) {
        if (entries.column[k] < given->columns)
            continue;
        listed[count] = given->count + (entries.column[k] - given->columns);
        v.value[2 * count + 1] = -entries.value[k] / rm_rows_root_weight(rows, listed[count]);
        count++;
    }
    normalize(count, 2, v);
    *p_length = v.length[1];
    return (rm_combination){count, 2, listed, v.value};
}
