/* Keeps the squares and products of a column within the range of a double. */
#ifndef RM_RANGE_H
#define RM_RANGE_H

#include "vector.h"

/* A column with such a sum of squares can meet any other of size 1e-270 to 1e120 without losing a digit. */
INLINE bool is_in_range(double sum_of_squares)
{
    return sum_of_squares >= 0x1p-200 && sum_of_squares <= 0x1p200;
}

/* Scales x[0], x[stride], ... exactly, so that the largest is near 1, and returns the exponent taken out. */
static inline int scale_into_range(int64_t count, double *x, int64_t stride)
{
    double largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = fabs(x[i * stride]) > largest ? fabs(x[i * stride]) : largest;
    if (largest == 0 || !isfinite(largest))
        return 0;
    int exponent = ilogb(largest);
    for (int64_t i = 0; i < count; i++)
        x[i * stride] = scalbn(x[i * stride], -exponent);
    return exponent;
}

#endif
