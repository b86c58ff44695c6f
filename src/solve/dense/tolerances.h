/* The constants that decide the accuracy of the dense factorizations and of the dense-row stage. */
#ifndef RM_DENSE_TOLERANCES_H
#define RM_DENSE_TOLERANCES_H

#include <float.h>

/* A blocked factorization takes a pivot that has this share of the largest entry outside its panel. */
#define RM_PIVOT_SHARE 0.25
/* A round of Cholesky QR is the last if the inverse of its cosines has at most this norm. */
#define RM_SETTLED_INVERSE 16.0
/* Less than this share of a column of H^T is rounding, and gives no direction. */
#define RM_LEAST_DIRECTION (DBL_EPSILON / 16)
/* A sparse column stays sparse if this share of it is new. Such directions are orthonormal to about epsilon
 * over its square, which a second projection squares again. */
#define RM_CLEAR_PIVOT 1e-2
/* Taking less than this from orthonormal columns leaves them so. */
#define RM_SETTLED_PROJECTION 1e-9
/* A place is weak if its column of H is more than so many powers of two above the rest. What a lesser one
 * loses is no more than that factor. */
enum { RM_WEAK_EXPONENT = 3 };
/* Gauss-Jordan elimination leaves rounding errors of about a tenth of this per column. */
#define RM_ECHELON_NOISE (4 * DBL_EPSILON)
/* A sum in a sketch is taken to stay below this times the largest term and the root of the number of places.
 */
#define RM_SKETCH_MARGIN 16.0

#endif
