/* Variance components: a factor on the variances of each group of equations, such that the group's weighted
 * squares equal its share of the redundancy. That is the restricted maximum-likelihood estimate. */
#ifndef RM_VARIANCE_FACTORS_H
#define RM_VARIANCE_FACTORS_H

#include "problem/input.h"

/* What became of a group. */
enum { RM_ESTIMATED, RM_UNCHECKED, RM_VANISHING, RM_UNSETTLED };

typedef struct {
    int32_t groups;
    const int64_t *group; /* per equation, from the index base; less for none */
    double *factor, *redundancy;
    uint8_t *state;
} rm_components;

/* `input` is the problem's own. Leaves that solved, with the corrected weights; or with the old ones after a
 * failure. */
int rm_variance_factors_find(const rm_context *context, rowmerge_problem *problem, const rm_input *input,
                             rm_components components);

#endif
