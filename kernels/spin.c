#include "variant.h"

double VARIANT(spin)(int64_t rounds)
{
    enum { CHAINS = 12 };
    vector x[CHAINS], a = splat(0.5 + 0.25 / (double)rounds), b = splat(1);
    UNROLL
    for (int k = 0; k < CHAINS; k++)
        x[k] = splat(k + 2);
    for (int64_t round = 0; round < rounds; round++) {
        UNROLL
        for (int k = 0; k < CHAINS; k++)
            x[k] = add_product(b, a, x[k]);
    }
    UNROLL
    for (int k = 1; k < CHAINS; k++)
        x[0] += x[k];
    /* The sum is positive, which the compiler cannot know without doing the work. */
    return copysign(2.0 * LANES * CHAINS * (double)rounds, sum_of_lanes(x[0]));
}
