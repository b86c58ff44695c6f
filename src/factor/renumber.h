#ifndef RM_RENUMBER_H
#define RM_RENUMBER_H

#include "factor/factor.h"

/* Turns the plan's positions into places, and gives the factor its own copy of all it took from the plan. */
int rm_factor_renumber(const rm_context *context, const rm_plan *plan, rm_factor *factor);

/* Moves element j of an array of n to place[j]. */
int rm_permute(const rm_context *context, const int32_t *place, int64_t n, size_t size, void *array);

#endif
