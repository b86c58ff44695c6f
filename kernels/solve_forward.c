#include "variant.h"

void VARIANT(solve_forward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x)
{
    for (int64_t i = 0; i < pivots; i++) {
        const double *row = r + rm_packed_offset(i, width) - i;
        for (int32_t s = 0; s < sides; s++) {
            double value = x[i * sides + s] /= row[i];
            for (int64_t j = i + 1; j < width; j++)
                x[j * sides + s] -= row[j] * value;
        }
    }
}
