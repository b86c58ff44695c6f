/* A lower triangle stored by rows, each from its first entry that is not zero: the profile, or envelope. A
 * full triangle and a band are special cases, and the factor L of L D L' stays within the profile. */
#ifndef RM_PROFILE_H
#define RM_PROFILE_H

#include "base/context.h"

typedef struct {
    int32_t size;
    const int64_t *start; /* size + 1 offsets of the rows, which end on the diagonal; NULL if it is full */
} rm_profile;

/* The place of entry (i, j), j <= i, in a full triangle. */
static inline int64_t rm_lower_offset(int64_t i, int64_t j)
{
    return i * (i + 1) / 2 + j;
}

/* The first column of row i. */
static inline int32_t rm_profile_lead(rm_profile profile, int32_t i)
{
    return profile.start ? i + 1 - (int32_t)(profile.start[i + 1] - profile.start[i]) : 0;
}

/* The place of entry (i, j), for j from the lead to i. */
static inline int64_t rm_profile_at(rm_profile profile, int32_t i, int32_t j)
{
    return profile.start ? profile.start[i + 1] - 1 - i + j : rm_lower_offset(i, j);
}

static inline int64_t rm_profile_entries(rm_profile profile)
{
    return profile.start ? profile.start[profile.size] : rm_lower_offset(profile.size, 0);
}

/* Factors in place as L D L', with D on the diagonal and L's ones implied. *definite is false, and the values
 * spoiled, if a pivot is not above the rounding errors of its own diagonal entry. */
int rm_profile_factor(const rm_context *context, rm_profile profile, double *lower, bool *definite);

/* x = L^-1 x for the first `rows` rows of a full L with ones implied. x is row-major, `stride` apart. */
void rm_lower_solve(const rm_context *context, const double *lower, int32_t rows, int64_t sides, double *x,
                    int64_t stride);

#endif
