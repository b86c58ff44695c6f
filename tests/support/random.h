/* Seeded random numbers that are the same on every platform: test_random random = {seed}; */
#ifndef ROWMERGE_TESTS_RANDOM_H
#define ROWMERGE_TESTS_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} test_random;

uint64_t test_random_bits(test_random *random);

/* An integer in [0, limit), for limit > 0. */
int64_t test_random_below(test_random *random, int64_t limit);

/* Uniform in [low, high). */
double test_random_uniform(test_random *random, double low, double high);

/* Normal, with mean 0 and variance 1. */
double test_random_normal(test_random *random);

#endif
