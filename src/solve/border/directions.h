/* An orthonormal basis U for the columns of a tall matrix H, without making a sparse H full:
 *
 *     U = [S T^-1, F].
 *
 * S is those columns of a sparse H that are clearly independent, and T is the Cholesky factor of S^T S. F is
 * a full basis for what the other columns add; for a full H that is all of U. */
#ifndef RM_DIRECTIONS_H
#define RM_DIRECTIONS_H

#include "solve/border/rowwise.h"

typedef struct {
    rm_rowwise sparse;
    double *t;
    rm_tall full;
} rm_directions;

/* Takes H over, even when it fails. U has as many columns, of which some may be zero. The square
 * `coefficients` starts as zeros and receives C, where H = U C. */
int rm_directions_find(const rm_context *context, rm_rowwise *h, rm_directions *u, rm_tall coefficients);
void rm_directions_release(const rm_context *context, rm_directions *u);

/* small = U^T x, and x -= U small; both are row-major with `sides` columns. */
int rm_directions_remove(const rm_context *context, const rm_directions *u, int32_t sides, double *x,
                         double *small);
/* x += U small */
int rm_directions_add(const rm_context *context, const rm_directions *u, int32_t sides, const double *small,
                      double *x);

#endif
