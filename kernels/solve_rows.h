/* What the two triangular solves share: they take a few rows of the trapezoid and a few vectors of sides. */
#ifndef RM_SOLVE_ROWS_H
#define RM_SOLVE_ROWS_H

#include "variant.h"

enum { SOLVE_ROWS = 4, SIDE_VECTORS = 3, LEAST_FETCH_DISTANCE = 1024 };

/* The processor does not foresee a walk that goes along several short rows at once. The address may lie
 * outside this trapezoid, where the next one to be solved usually is. */
INLINE void fetch(const double *x, int64_t distance)
{
    __builtin_prefetch((const void *)((uintptr_t)x + (uintptr_t)distance * sizeof *x));
}

INLINE int64_t fetch_distance(int64_t row_length)
{
    return SOLVE_ROWS * row_length + LEAST_FETCH_DISTANCE;
}

/* Each solve defines these two. row[k][j] is column j of the trapezoid's row first + k. */
INLINE void solve_one_side(int rows, int64_t first, int64_t width, const double *const *row, double *x);
INLINE void solve_sides(int rows, int vectors, int count, int64_t first, int64_t width,
                        const double *const *row, int64_t sides, double *x);

INLINE void subtract_multiple(vector *y, int vectors, double a, const vector *x)
{
    UNROLL
    for (int v = 0; v < vectors; v++)
        y[v] = subtract_product(y[v], splat(a), x[v]);
}

INLINE void divide_vectors(vector *x, int vectors, double divisor)
{
    UNROLL
    for (int v = 0; v < vectors; v++)
        x[v] /= divisor;
}

INLINE void solve_rows(int rows, int64_t first, int64_t width, const double *r, int64_t sides, double *x)
{
    const double *row[SOLVE_ROWS];
    UNROLL
    for (int k = 0; k < rows; k++)
        row[k] = r + (rm_packed_offset(first + k, width) - first - k);
    if (sides == 1) {
        solve_one_side(rows, first, width, row, x);
        return;
    }
    int64_t left = sides;
    for (; left >= 3 * LANES; left -= 3 * LANES, x += 3 * LANES)
        solve_sides(rows, 3, LANES, first, width, row, sides, x);
    if (left >= 2 * LANES)
        solve_sides(rows, 2, LANES, first, width, row, sides, x);
    else if (left >= LANES)
        solve_sides(rows, 1, LANES, first, width, row, sides, x);
    if (left % LANES > 0)
        solve_sides(rows, 1, (int)(left % LANES), first, width, row, sides, x + left / LANES * LANES);
}

#endif
