/* Small scalar functions that the numerical stages share. */
#ifndef RM_NUMBERS_H
#define RM_NUMBERS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Unlike fmax and fmin, these compile to one instruction. A NaN in `a` is kept. */
static inline double rm_larger(double a, double b)
{
    return b > a ? b : a;
}

static inline double rm_smaller(double a, double b)
{
    return b < a ? b : a;
}

/* The largest magnitude; NaN is passed over. */
static inline double rm_largest(int64_t count, const double *x)
{
    double part[4] = {0}; /* independent chains */
    int64_t k = 0;
    for (; k + 4 <= count; k += 4)
        for (int i = 0; i < 4; i++)
            part[i] = rm_larger(part[i], fabs(x[k + i]));
    for (; k < count; k++)
        part[0] = rm_larger(part[0], fabs(x[k]));
    return rm_larger(rm_larger(part[0], part[1]), rm_larger(part[2], part[3]));
}

/* floor(log2 |x|); -1023 for zero and subnormal numbers. */
static inline int rm_exponent(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (int)(bits >> 52 & 0x7ff) - 1023;
}

/* 2^e, held to the normal numbers. */
static inline double rm_power_of_two(int e)
{
    const uint64_t bits = (uint64_t)((e < -1022 ? -1022 : e > 1023 ? 1023 : e) + 1023) << 52;
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* A number of mean 0 and variance 1 that depends on `key` alone. It is never close to zero, so that a probe
 * sees every column. */
static inline double rm_scatter(uint64_t key)
{
    key = (key + 1) * 0x9e3779b97f4a7c15u;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9u;
    key = (key ^ key >> 27) * 0x94d049bb133111ebu;
    const double u = (double)(int32_t)(key >> 32) * 0x1p-31;
    return (u + copysign(0.5, u)) * 0.9607689228305228;
}

/* The rotation (c, s) that takes (a, b) to (r, 0); returns r. */
static inline double rm_rotation(double a, double b, double *c, double *s)
{
    double square = a * a + b * b, unit = 1;
    /* Out of range the quotients below would lose digits, and the rotation would not be orthogonal. */
    if (!(square > 0x1p-900 && square < 0x1p900)) {
        unit = square < 1 ? 0x1p-600 : 0x1p600;
        a /= unit;
        b /= unit;
        square = a * a + b * b;
    }
    const double r = sqrt(square);
    *c = r > 0 ? a / r : 1;
    *s = r > 0 ? b / r : 0;
    return r * unit;
}

#endif
