/* Column operations on tall, dense, row-major matrices. Each row is transformed on its own, so a small row
 * keeps its accuracy beside large ones. Nearly all the work is in matrix products on the context's threads.
 * Every function can be cancelled, and then leaves its operands undefined. */
#ifndef RM_TALL_H
#define RM_TALL_H

#include <string.h>

#include "base/context.h"

typedef struct {
    int64_t rows;
    int32_t columns;
    int64_t stride;
    double *value;
} rm_tall;

/* Whether any of the numbers is not zero. Reads them all, which is fastest for the short rows that it serves.
 */
static inline bool rm_has_entries(int64_t count, const double *x)
{
    uint64_t any[4] = {0}, bits[4];
    int64_t k = 0;
    for (; k + 4 <= count; k += 4) {
        memcpy(bits, x + k, sizeof bits);
        for (int i = 0; i < 4; i++)
            any[i] |= bits[i];
    }
    for (; k < count; k++)
        any[0] |= x[k] != 0;
    return (any[0] | any[1] | any[2] | any[3]) << 1 != 0;
}

/* Gauss-Jordan elimination on the columns, for as long as some |x[i][j]| * worth[i] exceeds `threshold`. Each
 * pivot is the largest of those, or close to it. pivot[j] receives the row in which column j is 1 and all
 * others are 0, or -1 for a column that became negligible. `worth` is NULL for all ones. Returns the rank, or
 * minus the status of a failure. */
int32_t rm_echelon(const rm_context *context, rm_tall x, const double *worth, double threshold,
                   int32_t *pivot);

/* Replaces X by U, where X = U T, T is upper triangular, and each column of U is orthonormal to the others,
 * or zero if less than `floor` of X's column was new. `t`, if not NULL, receives T, row-major. */
int rm_orthonormalize(const rm_context *context, rm_tall x, double floor, double *t);

/* X = X T^-1 for an upper triangular T, row-major; a zero on its diagonal gives a zero column. */
int rm_divide_by_triangle(const rm_context *context, rm_tall x, const double *t);

/* small = U^T x, and x += alpha U small, for x of U's rows by `sides`. */
int rm_tall_reduce(const rm_context *context, rm_tall u, int32_t sides, const double *x, double *small);
int rm_tall_expand(const rm_context *context, rm_tall u, int32_t sides, double alpha, const double *small,
                   double *x);

/* x -= U U^T x */
int rm_tall_project_out(const rm_context *context, rm_tall u, int32_t sides, double *x);

#endif
