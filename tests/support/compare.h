/* Comparisons that fail on NaN. */
#ifndef ROWMERGE_TESTS_COMPARE_H
#define ROWMERGE_TESTS_COMPARE_H

#include <check.h>
#include <math.h>
#include <stdint.h>

/* max |actual[i] - expected[i]|, or NaN if any difference is NaN. */
double test_max_difference(int64_t count, const double *actual, const double *expected);

/* max |values[i]|, or NaN if any value is NaN. */
double test_max_magnitude(int64_t count, const double *values);

#define assert_at_most(value, limit)                                                                         \
    do {                                                                                                     \
        double value_ = (value), limit_ = (limit);                                                           \
        ck_assert_msg(value_ <= limit_, "%s is %.17g, not at most %.17g", #value, value_, limit_);           \
    } while (0)

/* The tolerances are absolute. */
#define assert_close(actual, expected, tolerance) assert_at_most(fabs((actual) - (expected)), tolerance)
#define assert_all_close(count, actual, expected, tolerance)                                                 \
    assert_at_most(test_max_difference(count, actual, expected), tolerance)

#endif
