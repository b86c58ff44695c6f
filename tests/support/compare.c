#include "compare.h"

/* Unlike fmax, this keeps a NaN. */
static double larger(double a, double b)
{
    return isnan(a) || a > b ? a : b;
}

double test_max_difference(int64_t count, const double *actual, const double *expected)
{
    double largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = larger(largest, fabs(actual[i] - expected[i]));
    return largest;
}

double test_max_magnitude(int64_t count, const double *values)
{
    double largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = larger(largest, fabs(values[i]));
    return largest;
}
