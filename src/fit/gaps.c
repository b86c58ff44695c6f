/* Gaps: the NaNs of a right-hand side, in rows that would otherwise take part. */
#include "base/scratch.h"
#include "fit/side.h"

static bool is_gap(const rm_rows *rows, int32_t i, int32_t side)
{
    return isnan(rows->rhs[(int64_t)i * rows->sides + side]) && rm_rows_root_weight(rows, i) > 0;
}

bool rm_same_gaps(const rm_rows *rows, int32_t a, int32_t b)
{
    for (int32_t i = 0; i < rows->count; i++)
        if (is_gap(rows, i, a) != is_gap(rows, i, b))
            return false;
    return true;
}

int rm_check_gaps(const rm_context *context, const rm_rows *rows)
{
    int64_t number[2] = {0};
    for (int32_t i = 0; !context->options.missing && i < rows->count; i++) {
        const bool constraint = rm_rows_is_constraint(rows, i);
        for (int32_t side = 0; side < rows->sides; side++)
            if (is_gap(rows, i, side))
                return rm_fail_rhs(context, rm_rows_span(rows, constraint).noun, number[constraint], side,
                                   NAN);
        number[constraint]++;
    }
    return 0;
}

/* A key holds the number of gaps above a hash of their places. Sides whose hashes collide merely share less.
 */
int rm_sort_by_gaps(const rm_context *context, const rm_rows *rows, int32_t *order)
{
    rm_scratch scratch = {.context = context};
    int64_t *key = rm_scratch_zeroed(&scratch, rows->sides, sizeof *key);
    int32_t *spare = rm_scratch_indices(&scratch, rows->sides);
    const int status = scratch.status;
    for (int32_t i = 0; status == 0 && i < rows->count; i++)
        for (int32_t side = 0; side < rows->sides; side++)
            if (is_gap(rows, i, side))
                key[side] = (key[side] + ((int64_t)1 << 32)) ^ (int64_t)(rm_scramble((uint64_t)i) >> 32);
    for (int32_t side = 0; side < rows->sides; side++)
        order[side] = side;
    if (status == 0)
        rm_sort_by_key(order, rows->sides, key, spare);
    rm_scratch_release(&scratch);
    return status;
}

double rm_side_root_weight(const rm_rows *rows, const rm_outcome *outcome, int32_t side, int32_t i)
{
    if (isnan(rows->rhs[(int64_t)i * rows->sides + side]))
        return 0;
    return outcome && outcome->root_weight ? outcome->root_weight[(int64_t)side * rows->count + i]
                                           : rm_rows_root_weight(rows, i);
}

void rm_side_read(const rm_rows *rows, const rm_outcome *outcome, int32_t side, double *root_weight,
                  double *rhs)
{
    for (int32_t i = 0; i < rows->count; i++) {
        const double value = rows->rhs[(int64_t)i * rows->sides + side];
        root_weight[i] = rm_side_root_weight(rows, outcome, side, i);
        rhs[i] = isnan(value) ? 0 : value;
    }
}
