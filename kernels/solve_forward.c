/* Rows go a few at a time: their own small triangle, then one pass over the unknowns still to come. */
#include "solve_rows.h"

INLINE void solve_one_side(int rows, int64_t first, int64_t width, const double *const *row, double *x)
{
    double value[SOLVE_ROWS];
    UNROLL
    for (int k = 0; k < rows; k++) {
        value[k] = x[first + k];
        UNROLL
        for (int i = 0; i < k; i++)
            value[k] = scalar_add_product(value[k], -row[i][first + k], value[i]);
        x[first + k] = value[k] /= row[k][first + k];
    }
    int64_t j = first + rows, later = fetch_distance(width - first);
    for (; j + LANES <= width; j += LANES) {
        vector rest = load(x + j);
        UNROLL
        for (int k = 0; k < rows; k++) {
            fetch(row[k] + j, later);
            rest = subtract_product(rest, splat(value[k]), load(row[k] + j));
        }
        store(x + j, rest);
    }
    int count = (int)(width - j);
    vector rest = load_first(x + j, count);
    UNROLL
    for (int k = 0; k < rows; k++)
        rest = subtract_product(rest, splat(value[k]), load_first(row[k] + j, count));
    store_first(x + j, count, rest);
}

/* Each vector holds `count` sides. */
INLINE void solve_sides(int rows, int vectors, int count, int64_t first, int64_t width,
                        const double *const *row, int64_t sides, double *x)
{
    vector value[SOLVE_ROWS][SIDE_VECTORS], rest[SIDE_VECTORS];
    UNROLL
    for (int k = 0; k < rows; k++) {
        load_vectors(value[k], vectors, count, x + (first + k) * sides);
        UNROLL
        for (int i = 0; i < k; i++)
            subtract_multiple(value[k], vectors, row[i][first + k], value[i]);
        divide_vectors(value[k], vectors, row[k][first + k]);
        store_vectors(value[k], vectors, count, x + (first + k) * sides);
    }
    for (int64_t j = first + rows; j < width; j++) {
        load_vectors(rest, vectors, count, x + j * sides);
        UNROLL
        for (int k = 0; k < rows; k++)
            subtract_multiple(rest, vectors, row[k][j], value[k]);
        store_vectors(rest, vectors, count, x + j * sides);
    }
}

void VARIANT(solve_forward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x)
{
    int64_t first = 0;
    for (; first + SOLVE_ROWS <= pivots; first += SOLVE_ROWS)
        solve_rows(SOLVE_ROWS, first, width, r, sides, x);
    if (pivots - first >= 2)
        solve_rows(2, first, width, r, sides, x);
    if (pivots % 2 == 1)
        solve_rows(1, pivots - 1, width, r, sides, x);
}
