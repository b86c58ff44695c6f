/* What a merge asks of its method, Householder reflectors or Givens rotations. */
#ifndef RM_METHOD_H
#define RM_METHOD_H

#include <stdbool.h>

#include "kernels.h"

/* The rows of a merge, and which of them meet in each column. Column j reduces rows top[j] .. end[j] - 1
 * into row top[j], and has no pivot when top[j + 1] == top[j]. Both arrays go on to a whole number of
 * vectors, and `top` one entry further. */
typedef struct {
    double *const *row;
    const int32_t *top, *end;
    double *weight; /* for rotations: one per row and RM_MOST_LANES more, all 1 when the merge begins */
    double *work;   /* the method's work_size doubles for the deepest transform, aligned to a vector */
} rm_band;

/* Some vectors of each row: row[i] + offset onwards. */
typedef struct rm_strip {
    double *const *row;
    int64_t offset;
    int32_t columns; /* a whole number of vectors */
} rm_strip;

/* A transform is the reflectors or rotations that reduce one vector's worth of columns. It is aligned to a
 * vector, and its layout belongs to its method. */
typedef struct rm_method {
    int32_t strip_vectors; /* the width of strip that suits it: 4 at most */
    /* In doubles, for a transform that reaches at most so many rows. */
    int64_t (*transform_size)(int64_t rows);
    int64_t (*work_size)(int64_t rows);
    /* Reduces the vector that starts at `column` and fills in its transform. Vectors go in order. */
    void (*reduce)(const rm_band *band, int32_t column, double *transform);
    /* Applies that transform. A column's bits do not depend on where the strip begins or ends. */
    void (*apply)(const rm_band *band, int32_t column, const double *transform, const rm_strip *strip);
    /* Stores the transform just made as the steps of steps.h, and returns their end. */
    double *(*record)(const rm_band *band, int32_t column, const double *transform, double *record);
    /* Applies one step, or its inverse, to row-major values with `sides` columns, from the step's first row
     * on. */
    void (*replay)(const double *numbers, int32_t count, bool undo, double *rows, int32_t sides);
} rm_method;

#endif
