/* The transform of one vector's worth of columns by scaled Givens rotations, in Gentleman's form.
 *
 * Row i stands for sqrt(d_i) a_i, and its weight d_i is carried through the whole merge. Let x_i be the entry
 * of a_i in the pivot column. The rows are rotated in turn into a pivot row S, which begins as zero and is
 * not normalised until the end:
 *
 *     p_i = d_i x_i          r_i^2 = r_(i-1)^2 + p_i x_i          S_i = S_(i-1) + p_i a_i
 *     q_i = x_i / r_(i-1)^2  d_i'  = d_i r_(i-1)^2 / r_i^2        a_i' = a_i - q_i S_(i-1)
 *
 * That is two multiply-adds per entry, as for a reflector. The first row with an entry in the column meets
 * r = 0, so its weight falls to zero: S has absorbed it. Zeros in the pivot's place thus need no search and
 * no interchange while the rotations are made.
 *
 * Where a weight would fall out of range within one transform, that is made of plain rotations. */
#ifndef RM_GIVENS_H
#define RM_GIVENS_H

#include "variant.h"

typedef enum {
    IN_ORDER,     /* every column has a pivot, and column k absorbs row k */
    OUT_OF_ORDER, /* any other scaled transform */
    PLAIN,
} rotation_form;

/* What one row does. Rows are counted from the transform's first. */
typedef union {
    struct {
        double p[LANES], q[LANES]; /* per column */
    };
    struct {
        double cosine[LANES], sine[LANES]; /* with each of the first rows, in a PLAIN transform */
    };
} row_rotations;

/* The row is multiplied by 2^exponent, and its weight has been raised to match. */
typedef struct {
    int32_t row, exponent;
} rescaling;

typedef struct {
    /* Per column with a pivot, unless PLAIN: */
    _Alignas(vector) double factor[LANES]; /* 1 / r, with the sign of the absorbed row's entry */
    int32_t absorbed[LANES];
    int32_t partner[LANES]; /* takes the row that stands in the pivot's place; columns go in order */

    int32_t rescalings;

    rotation_form form;
    /* Room for a whole number of vectors of rows. In a PLAIN transform the rows are followed by the roots
     * of their weights, by which they are multiplied first; in the others, by the rescalings, which come
     * last. */
    _Alignas(vector) row_rotations row[];
} rotations;

/* Column k of LANES rows is entry[k]. */
typedef struct {
    vector entry[LANES], q[LANES], weight;
} row_tile;

/* The rows of the transform of the vector at `column`. */
INLINE int64_t rows_of(const rm_band *band, int32_t column)
{
    return band->end[column + LANES - 1] - band->top[column];
}

/* Leaves the rows' weights at 1. */
void VARIANT(plain_reduce)(const rm_band *band, int32_t column, rotations *transform);
void VARIANT(plain_apply)(const rm_band *band, int32_t column, const rotations *transform,
                          const rm_strip *strip);

#endif
