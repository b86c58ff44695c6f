/* Rows go a few at a time, last first: their products with what is solved, then their own small triangle. */
#include "solve_rows.h"

INLINE void solve_one_side(int rows, int64_t first, int64_t width, const double *const *row, double *x)
{
    vector sum[SOLVE_ROWS] = {{0}};
    int64_t j = first + rows, earlier = -fetch_distance(width - first);
    for (; j + LANES <= width; j += LANES) {
        vector solved = load(x + j);
        UNROLL
        for (int k = 0; k < rows; k++) {
            fetch(row[k] + j, earlier);
            sum[k] = add_product(sum[k], load(row[k] + j), solved);
        }
    }
    vector solved = load_first(x + j, (int)(width - j));
    double value[SOLVE_ROWS];
    UNROLL
    for (int k = rows - 1; k >= 0; k--) {
        sum[k] = add_product(sum[k], load_first(row[k] + j, (int)(width - j)), solved);
        value[k] = x[first + k] - sum_of_lanes(sum[k]);
        UNROLL
        for (int i = rows - 1; i > k; i--)
            value[k] = scalar_add_product(value[k], -row[k][first + i], value[i]);
        x[first + k] = value[k] /= row[k][first + k];
    }
}

/* Each vector holds `count` sides. */
INLINE void solve_sides(int rows, int vectors, int count, int64_t first, int64_t width,
                        const double *const *row, int64_t sides, double *x)
{
    vector value[SOLVE_ROWS][SIDE_VECTORS], solved[SIDE_VECTORS];
    UNROLL
    for (int k = 0; k < rows; k++)
        load_vectors(value[k], vectors, count, x + (first + k) * sides);
    for (int64_t j = first + rows; j < width; j++) {
        load_vectors(solved, vectors, count, x + j * sides);
        UNROLL
        for (int k = 0; k < rows; k++)
            subtract_multiple(value[k], vectors, row[k][j], solved);
    }
    UNROLL
    for (int k = rows - 1; k >= 0; k--) {
        UNROLL
        for (int i = rows - 1; i > k; i--)
            subtract_multiple(value[k], vectors, row[k][first + i], value[i]);
        divide_vectors(value[k], vectors, row[k][first + k]);
        store_vectors(value[k], vectors, count, x + (first + k) * sides);
    }
}

void VARIANT(solve_backward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x)
{
    int64_t left = pivots;
    for (; left >= SOLVE_ROWS; left -= SOLVE_ROWS)
        solve_rows(SOLVE_ROWS, left - SOLVE_ROWS, width, r, sides, x);
    if (left >= 2)
        solve_rows(2, left - 2, width, r, sides, x);
    if (left % 2 == 1)
        solve_rows(1, 0, width, r, sides, x);
}
