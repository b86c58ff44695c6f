#include "variant.h"

void VARIANT(solve_backward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x)
{
    for (int64_t i = pivots - 1; i >= 0; i--) {
        const double *row = r + rm_packed_offset(i, width) - i;
        for (int32_t s = 0; s < sides; s++) {
            double sum = x[i * sides + s];
            for (int64_t j = i + 1; j < width; j++)
                sum -= row[j] * x[j * sides + s];
            x[i * sides + s] = sum / row[i];
        }
    }
}
