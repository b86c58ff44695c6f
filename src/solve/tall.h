/* Column operations on tall, dense, row-major matrices. Each row is transformed on its own, so a small row
 * keeps its accuracy beside large ones. */
#ifndef RM_TALL_H
#define RM_TALL_H

#include "base/context.h"

typedef struct {
    int64_t rows;
    int32_t columns;
    int64_t stride;
    double *value;
} rm_tall;

/* Gauss-Jordan elimination on the columns, with complete pivoting on |x[i][j]| * worth[i] while that exceeds
 * `threshold`. pivot[j] receives the row in which column j is 1 and all others are 0, or -1 for a column that
 * became negligible. `worth` is NULL for all ones. Returns the rank, or -1 when memory is short. */
int32_t rm_echelon(const rm_context *context, rm_tall x, const double *worth, double threshold,
                   int32_t *pivot);

/* Replaces X by U, where X = U T, T is upper triangular, and each column of U is orthonormal to the others,
 * or zero if less than `floor` of X's column was new. `t`, if not NULL, receives T, row-major. */
int rm_orthonormalize(const rm_context *context, rm_tall x, double floor, double *t);

/* X = X T^-1 for an upper triangular T, row-major; a zero on its diagonal gives a zero column. */
void rm_divide_by_triangle(const rm_context *context, rm_tall x, const double *t);

/* small = U^T x, and x += alpha U small, for x of U's rows by `sides`. */
int rm_tall_reduce(const rm_context *context, rm_tall u, int32_t sides, const double *x, double *small);
int rm_tall_expand(const rm_context *context, rm_tall u, int32_t sides, double alpha, const double *small,
                   double *x);

/* x -= U U^T x */
int rm_tall_project_out(const rm_context *context, rm_tall u, int32_t sides, double *x);

/* The solution operator of a small dense problem of full column rank: y = gain * rhs meets the first `hard`
 * rows of M y = rhs, which are independent, and fits the others. M is rows by columns and gain is columns by
 * rows, both row-major. Rows may differ in size without limit; the columns should be of one scale. */
int rm_small_gain(const rm_context *context, int32_t rows, int32_t columns, int32_t hard, const double *m,
                  double *gain);

#endif
