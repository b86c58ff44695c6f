/* Cholesky factorizations T^T T of a matrix of cosines: the Gram matrix of columns of length 1 or 0. It is p
 * by p and row-major. Its upper triangle is read and replaced by T, and zeros are left below. */
#ifndef RM_CHOLESKY_H
#define RM_CHOLESKY_H

#include "base/context.h"

/* In the given order. A pivot below RM_GRAM_PIVOT is raised to that, and the rest of its row is zero. */
int rm_cholesky(const rm_context *context, int32_t p, double *t);

/* Takes the largest pivot next, for as long as it is at least `least`. Only the first `rank` rows of T are
 * made. Its column j belongs to the original column order[j]. */
int rm_cholesky_pivoted(const rm_context *context, int32_t p, double *t, double least, int32_t *order,
                        int32_t *rank);

#endif
