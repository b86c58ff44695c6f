#ifndef RM_SMALL_H
#define RM_SMALL_H

#include "base/context.h"

/* The solution operator of a small dense problem of full column rank: y = gain * rhs meets the first `hard`
 * rows of M y = rhs, which are independent, and fits the others. M is rows by columns and gain is columns by
 * rows, both row-major. Rows may differ in size without limit; the columns should be of one scale. */
int rm_small_gain(const rm_context *context, int32_t rows, int32_t columns, int32_t hard, const double *m,
                  double *gain);

#endif
