#ifndef RM_RENUMBER_H
#define RM_RENUMBER_H

#include "factor/factor.h"

/* Turns the plan's positions into places, and gives the factor its own copy of all it took from the plan. */
int rm_factor_renumber(const rm_context *context, const rm_plan *plan, rm_factor *factor);

#endif
