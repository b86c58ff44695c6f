#include "random.h"

#include <math.h>

/* SplitMix64, which is sound from any seed, small and consecutive ones included. */
uint64_t test_random_bits(test_random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

int64_t test_random_below(test_random *random, int64_t limit)
{
    return (int64_t)(test_random_bits(random) % (uint64_t)limit);
}

double test_random_uniform(test_random *random, double low, double high)
{
    return low + (high - low) * ((double)(test_random_bits(random) >> 11) * 0x1p-53);
}

double test_random_normal(test_random *random)
{
    double radius = sqrt(-2 * log(1 - test_random_uniform(random, 0, 1)));
    return radius * cos(test_random_uniform(random, 0, 2 * M_PI));
}
