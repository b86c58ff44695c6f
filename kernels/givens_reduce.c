/* Givens rotations for one vector's worth of columns.
 *
 * The pivot row meets the rows below it in turn. After row i its entry is r_i, the norm of x_0 .. x_i, so
 * c_i = r_(i-1) / r_i and s_i = x_i / r_i follow from running sums of squares, and the square roots and
 * divisions of a whole column go a vector at a time instead of waiting for each other. */
#include "range.h"
#include "variant.h"

/* Leading entries whose squares sum to less are nothing beside a column that is in range, and are dropped. */
#define NEGLIGIBLE_SQUARES 0x1p-900

/* Leaves the running sums of squares of x[0], x[LANES], ... in `sums`, padded to whole vectors. */
INLINE double sum_squares(int64_t count, const double *x, double *sums)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++) {
        sum += x[i * LANES] * x[i * LANES];
        sums[i] = sum;
    }
    store(sums + count, splat(sum));
    return sum;
}

/* Rotates lane k of rows 1 .. count - 1 into row 0, and returns that row. `rotation` is row 0's cosine. */
INLINE vector rotate_column(int64_t count, double *rows, int k, const double *sums, double *rotation)
{
    vector pivot = load(rows), sign = splat(rows[k]);
    double previous = rows[k];
    for (int64_t first = 1; first < count; first += LANES) {
        vector squares = load(sums + first);
        vector norm = with_sign(square_root(squares), sign), inverse = 1.0 / norm;
        double norms[LANES], inverses[LANES];
        store(norms, norm);
        store(inverses, inverse);
        for (int64_t i = first; i < count && i < first + LANES; i++) {
            if (sums[i] < NEGLIGIBLE_SQUARES)
                continue;
            double *row = rows + i * LANES;
            double c = previous * inverses[i - first], s = row[k] * inverses[i - first];
            vector x = load(row);
            store(row, subtract_product(c * x, splat(s), pivot));
            pivot = add_product(s * x, splat(c), pivot);
            rotation[2 * LANES * i] = c;
            rotation[2 * LANES * i + LANES] = s;
            previous = norms[i - first];
        }
    }
    return choose(first_lanes(k + 1), splat(previous), pivot);
}

void VARIANT(givens_reduce)(const rm_band *band, int32_t column, double *block)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    double *const *row = band->row + top[0];
    int64_t rows = end[LANES - 1] - top[0];
    double *copy = block + 2 * LANES * rows, *sums = copy + LANES * rows;
    for (int64_t i = 0; i < rows; i++) {
        store(copy + i * LANES, load(row[i] + column));
        store(block + 2 * LANES * i, splat(1));
        store(block + 2 * LANES * i + LANES, zeros());
    }
    for (int k = 0; k < LANES; k++) {
        if (top[k + 1] == top[k])
            continue;
        int64_t pivot = top[k] - top[0], count = end[k] - top[k];
        double *x = copy + pivot * LANES, *finished = row[pivot] + column;
        int exponent = 0;
        if (!is_in_range(sum_squares(count, x + k, sums))) {
            exponent = scale_into_range(count, x + k, LANES);
            sum_squares(count, x + k, sums);
        }
        store(finished, rotate_column(count, x, k, sums, block + 2 * LANES * pivot + pivot));
        if (exponent != 0)
            finished[k] = scalbn(finished[k], exponent);
    }
}
