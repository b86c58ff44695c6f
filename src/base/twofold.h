/* Sums of about 32 digits, from pairs of doubles. The compiler must not contract or reorder these. */
#ifndef RM_TWOFOLD_H
#define RM_TWOFOLD_H

#include <math.h>

/* high + low, with |low| far below |high|. */
typedef struct {
    double high, low;
} rm_twofold;

/* sum += a (b + small), by Knuth's and Dekker's error-free sum and product. */
static inline void rm_twofold_add(rm_twofold *sum, double a, double b, double small)
{
    const double product = a * b, high = sum->high + product, part = high - sum->high;
    sum->low += (sum->high - (high - part)) + (product - part) + fma(a, b, -product) + a * small;
    sum->high = high;
}

#endif
