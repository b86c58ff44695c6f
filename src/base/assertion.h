/* Invariants. They are checked where RM_CHECKED is defined, as in the sanitizer builds, and are otherwise
 * only compiled. */
#ifndef RM_ASSERTION_H
#define RM_ASSERTION_H

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef RM_CHECKED
#define RM_ASSERT(condition) assert(condition)
#else
#define RM_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

/* Whether each number is at least `step` above the one before. */
static inline bool rm_ascends(const int32_t *number, int64_t count, int32_t step)
{
    for (int64_t k = 1; k < count; k++)
        if (number[k] < number[k - 1] + step)
            return false;
    return true;
}

/* Whether `order` is a permutation, and `place` its inverse. */
static inline bool rm_are_inverse(const int32_t *order, const int32_t *place, int32_t count)
{
    for (int32_t k = 0; k < count; k++)
        if (order[k] < 0 || order[k] >= count || place[order[k]] != k)
            return false;
    return true;
}

#endif
