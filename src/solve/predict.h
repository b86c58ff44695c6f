/* The memory that factoring and solving need at their peak, beyond the rows and the plan, if no pivot is
 * delayed. */
#ifndef RM_PREDICT_H
#define RM_PREDICT_H

#include "factor/factor.h"

/* Parallelism is given up to stay within `budget` bytes (0: no limit); if even that is not enough, the least
 * need is returned. */
int rm_solver_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                      int64_t *bytes);

/* Its two halves, for a caller that has the scales: the factorization's part of a budget, and the whole need.
 */
int64_t rm_factor_budget(const rm_rows *rows, const rm_scales *scales, int64_t budget);
int64_t rm_total_bytes(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                       const rm_scales *scales, rm_factor_needs needs);

#endif
