/* The record of Q. It does not depend on the instruction set's block layout:
 *
 *     method, then for each column where rows meet: depth, first row, transformation; then a depth of 0.
 *
 * A reflector I + gamma u u^T is gamma and the `depth` entries of u. Rotations are a cosine and a sine for
 * each row after the first. */
#include "factor/merge/merge_state.h"

static bool is_givens(const rm_context *context)
{
    return rm_merge_method(context) == &context->kernels->givens;
}

int64_t rm_merge_column_record(const rm_context *context, int64_t depth)
{
    return depth < 2 ? 0 : 2 + (is_givens(context) ? 2 * (depth - 1) : 1 + depth);
}

int64_t rm_merge_record_size(const rm_context *context, const rm_staircase *stack)
{
    rm_walk walk = {0};
    int64_t size = 2;
    for (int32_t j = 0; j < stack->columns; j++)
        size += rm_merge_column_record(context, rm_walk_on(&walk, stack, j));
    return size;
}

void rm_merge_record_start(rm_merge_state *merge)
{
    *merge->record++ = is_givens(merge->context) ? RM_MERGE_GIVENS : RM_MERGE_HOUSEHOLDER;
}

void rm_merge_record_finish(rm_merge_state *merge)
{
    *merge->record = 0;
}

void rm_merge_record_block(rm_merge_state *merge, int32_t column, const double *block)
{
    const int32_t *top = merge->band.top + column, *end = merge->band.end + column;
    int64_t lanes = merge->lanes;
    double *record = merge->record;
    for (int64_t k = 0; k < lanes; k++) {
        int64_t first = top[k] - top[0], last = end[k] - top[0];
        if (last - first < 2 || top[k + 1] == top[k])
            continue;
        *record++ = (double)(last - first);
        *record++ = top[k];
        if (is_givens(merge->context)) {
            for (int64_t i = 2 * (first + 1); i < 2 * last; i++)
                *record++ = block[i * lanes + first];
        } else {
            *record++ = block[k * lanes + k];
            for (int64_t i = first; i < last; i++)
                *record++ = block[(lanes + i) * lanes + k];
        }
    }
    merge->record = record;
}

static void replay_rotations(const double *rotation, int64_t depth, double *values, int64_t sides)
{
    for (int64_t i = 1; i < depth; i++, rotation += 2) {
        double c = rotation[0], s = rotation[1], *row = values + i * sides;
        for (int64_t j = 0; j < sides; j++) {
            double x = values[j], y = row[j];
            values[j] = c * x + s * y;
            row[j] = c * y - s * x;
        }
    }
}

enum { SIDES_AT_ONCE = 4 };

static inline void reflect_sides(int count, double gamma, const double *restrict u, int64_t depth,
                                 double *restrict values, int64_t sides)
{
    double y[SIDES_AT_ONCE] = {0};
    for (int64_t i = 0; i < depth; i++)
        for (int j = 0; j < count; j++)
            y[j] += u[i] * values[i * sides + j];
    for (int j = 0; j < count; j++)
        y[j] *= gamma;
    for (int64_t i = 0; i < depth; i++)
        for (int j = 0; j < count; j++)
            values[i * sides + j] += u[i] * y[j];
}

static void replay_reflector(const double *reflector, int64_t depth, double *values, int64_t sides)
{
    int64_t j = 0;
    for (; j + SIDES_AT_ONCE <= sides; j += SIDES_AT_ONCE)
        reflect_sides(SIDES_AT_ONCE, reflector[0], reflector + 1, depth, values + j, sides);
    for (; j < sides; j++)
        reflect_sides(1, reflector[0], reflector + 1, depth, values + j, sides);
}

void rm_merge_replay(const double *record, double *values, int32_t sides)
{
    bool givens = *record++ == RM_MERGE_GIVENS;
    while (record[0] > 0) {
        int64_t depth = (int64_t)record[0];
        double *rows = values + (int64_t)record[1] * sides;
        record += 2;
        if (givens)
            replay_rotations(record, depth, rows, sides);
        else
            replay_reflector(record, depth, rows, sides);
        record += givens ? 2 * (depth - 1) : 1 + depth;
    }
}
