/* Checks for the programs in this folder, which link nothing but the library. */
#ifndef RELEASE_EXPECT_H
#define RELEASE_EXPECT_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "rowmerge.h" /* the kept one, beside this file */

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) expect((call) == ROWMERGE_SUCCESS, #call, __LINE__)

static inline void expect(bool holds, const char *text, int line)
{
    if (holds)
        return;
    printf("line %d failed: %s\n", line, text);
    exit(EXIT_FAILURE);
}

/* Equal up to rounding, beside the largest right value or 1. All problems here are well conditioned. */
static inline bool near(const double *found, const double *right, int64_t count)
{
    double size = 1;
    for (int64_t k = 0; k < count; k++)
        size = fmax(size, fabs(right[k]));
    for (int64_t k = 0; k < count; k++) {
        if (!(fabs(found[k] - right[k]) <= 1e-12 * size)) {
            printf("element %d is %.17g, not %.17g\n", (int)k, found[k], right[k]);
            return false;
        }
    }
    return true;
}

static inline double figure(const rowmerge_problem *problem, const char *key)
{
    double value = NAN;
    OK(rowmerge_get_real(problem, key, &value));
    return value;
}

#endif
