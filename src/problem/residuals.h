/* Residuals of a solution x, which is columns by rows->sides, column-major. The bits do not depend on the
 * number of threads. */
#ifndef RM_RESIDUALS_H
#define RM_RESIDUALS_H

#include "problem/rows.h"

/* The unweighted residuals of all equations or all constraints, column-major. */
int rm_rows_residuals(const rm_context *context, const rm_rows *rows, const double *x, bool constraints,
                      double *residuals);

/* 2 * sides weighted norms: the equations' for each side, then the constraints'. Squares never overflow. */
int rm_rows_residual_norms(const rm_context *context, const rm_rows *rows, const double *x, double *norms);

#endif
