/* The tail is the regularised incomplete gamma function Q(a, x), at a = freedom / 2 and x = value / 2. */
#include "api/figures.h"

#include <float.h>
#include <math.h>

/* The sum of x^k / (a (a + 1) ... (a + k)), whose terms fall when x < a + 1. */
static double lower_series(double a, double x)
{
    double term = 1 / a;
    double sum = term;
    for (long k = 1; term > sum * DBL_EPSILON; k++) {
        term *= x / (a + (double)k);
        sum += term;
    }
    return sum;
}

/* Legendre's continued fraction, by Lentz's recurrences. For x >= a + 1 no denominator vanishes. */
static double upper_fraction(double a, double x)
{
    double ratio = INFINITY;
    double inverse = 1 / (x + 1 - a);
    double result = inverse;
    double change = 0;
    for (long step = 1; fabs(change - 1) > 4 * DBL_EPSILON; step++) {
        const double k = (double)step;
        const double denominator = x + 1 - a + 2 * k;
        inverse = 1 / (denominator + k * (a - k) * inverse);
        ratio = denominator + k * (a - k) / ratio;
        change = ratio * inverse;
        result *= change;
    }
    return result;
}

double rm_chi_square_tail(double value, double freedom)
{
    const double a = freedom / 2;
    const double x = value / 2;
    if (isnan(x))
        return x;
    int sign = 0;
    const double front = isinf(x) ? 0 : exp(a * log(x) - x - lgamma_r(a, &sign));
    if (x < a + 1)
        return 1 - front * lower_series(a, x);
    return front > 0 ? front * upper_fraction(a, x) : 0;
}
