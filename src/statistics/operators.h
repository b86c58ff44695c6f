/* The factor as a tool. Arrays are the caller's: column-major, in its units, with `sides` columns. Its
 * unknowns are n, and its equations m. */
#ifndef RM_OPERATORS_H
#define RM_OPERATORS_H

#include "statistics/statistics.h"

typedef struct {
    int32_t sides;
    const double *in;
    double *out;
} rm_operands;

/* ---- triangle.c: for a factor without constraints, dense rows or a banded covariance ---- */

/* P R^-1 and R^-T P^T, with the R of rm_basic_export. Places without a pivot get zero. */
int rm_operate_triangle(const rm_context *context, const rm_basic *basic, bool transposed,
                        rm_operands operands);
/* W^-1/2 Q and Q^T W^1/2, both of m by m, where Q is kept. R's rows that are not empty come first. */
int rm_operate_orthogonal(const rm_context *context, const rm_input *input, const rm_basic *basic,
                          bool transposed, rm_operands operands);

/* Of A^T W A, at full rank and without constraints. Dense rows and bands are allowed. */
double rm_log_determinant(const rm_input *input, const rm_basic *basic);

/* ---- products.c: for any problem ---- */

/* Qxx times n by sides. */
int rm_operate_cofactors(const rm_context *context, rm_statistics *statistics, rm_operands operands);
/* W A Qxx times the same. *error is an estimate, relative to the largest entry. */
int rm_operate_transposed(const rm_context *context, rm_statistics *statistics, rm_operands operands,
                          double *error);

#endif
