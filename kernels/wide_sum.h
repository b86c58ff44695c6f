/* A sum of products with at least 64 bits of precision, on any processor.
 *
 * Where long double is the x87's format, that serves. Elsewhere it is plain double or a slow emulation, so
 * the rounding error of each product and sum is found exactly and summed apart, which is as good as 106 bits
 * (Ogita, Rump and Oishi's Dot2). The compiler must not contract or reorder these operations. */
#ifndef RM_WIDE_SUM_H
#define RM_WIDE_SUM_H

#include <float.h>
#include <math.h>

#if LDBL_MANT_DIG == 64

typedef long double rm_wide_sum;

static inline rm_wide_sum rm_wide_start(double x)
{
    return x;
}

static inline rm_wide_sum rm_wide_add_product(rm_wide_sum sum, double a, double b)
{
    return sum + (long double)a * b;
}

static inline double rm_wide_round(rm_wide_sum sum)
{
    return (double)sum;
}

#else

typedef struct {
    double value, error;
} rm_wide_sum;

static inline rm_wide_sum rm_wide_start(double x)
{
    return (rm_wide_sum){x, 0};
}

static inline rm_wide_sum rm_wide_add_product(rm_wide_sum sum, double a, double b)
{
    const double product = a * b, value = sum.value + product, added = value - sum.value;
    const double lost = (sum.value - (value - added)) + (product - added);
    return (rm_wide_sum){value, sum.error + (lost + fma(a, b, -product))};
}

/* After an overflow the error is not a number, and the value is the better answer. */
static inline double rm_wide_round(rm_wide_sum sum)
{
    return isfinite(sum.error) ? sum.value + sum.error : sum.value;
}

#endif

#endif
