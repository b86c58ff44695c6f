/* Stored reflectors. The numbers of a step are gamma and the entries of u, for I + gamma u u^T. */
#include "steps.h"
#include "variant.h"

enum { SIDES_AT_ONCE = 4 };

double *VARIANT(householder_record)(const rm_band *band, int32_t column, const double *transform,
                                    double *record)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    for (int64_t k = 0; k < LANES; k++) {
        if (end[k] - top[k] < 2 || top[k + 1] == top[k])
            continue;
        rm_step_tag tag = {top[k], 1 + end[k] - top[k]};
        record = rm_write_tag(record, tag);
        *record++ = transform[k * LANES + k];
        for (int64_t i = top[k] - top[0]; i < end[k] - top[0]; i++)
            *record++ = transform[(LANES + i) * LANES + k];
        record = rm_write_tag(record, tag);
    }
    return record;
}

/* The sum goes in two chains, alike for any number of sides. */
INLINE void reflect_sides(int count, double gamma, const double *restrict u, int64_t depth,
                          double *restrict values, int64_t sides)
{
    double y[SIDES_AT_ONCE], odd[SIDES_AT_ONCE] = {0};
    for (int j = 0; j < count; j++)
        y[j] = depth % 2 ? u[0] * values[j] : 0;
    for (int64_t i = depth % 2; i < depth; i += 2)
        for (int j = 0; j < count; j++) {
            y[j] += u[i] * values[i * sides + j];
            odd[j] += u[i + 1] * values[(i + 1) * sides + j];
        }
    for (int j = 0; j < count; j++)
        y[j] = (y[j] + odd[j]) * gamma;
    if (sides == 1) {
        VARIANT(add_multiple)(depth, y[0], u, values);
        return;
    }
    for (int64_t i = 0; i < depth; i++)
        for (int j = 0; j < count; j++)
            values[i * sides + j] = scalar_add_product(values[i * sides + j], y[j], u[i]);
}

void VARIANT(householder_replay)(const double *numbers, int32_t count, bool undo, double *rows, int32_t sides)
{
    (void)undo; /* a reflector is its own inverse */
    int64_t j = 0;
    for (; j + SIDES_AT_ONCE <= sides; j += SIDES_AT_ONCE)
        reflect_sides(SIDES_AT_ONCE, numbers[0], numbers + 1, count - 1, rows + j, sides);
    for (; j < sides; j++)
        reflect_sides(1, numbers[0], numbers + 1, count - 1, rows + j, sides);
}
