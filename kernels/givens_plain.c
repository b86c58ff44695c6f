/* Rotations by cosine and sine, for the rare transform whose scaled form would leave the range.
 *
 * The pivot row meets the rows below it in turn. After row i its entry is r_i, the norm of x_0 .. x_i, so
 * c_i = r_(i-1) / r_i and s_i = x_i / r_i follow from running sums of squares. */
#include "givens.h"
#include "range.h"

/* Leading entries whose squares sum to less are nothing beside a column whose largest is near 1. */
#define NEGLIGIBLE_SQUARES 0x1p-900

/* Rotates lane k of rows 1 .. count - 1 into row 0, which is the transform's row `pivot`, and returns it. */
static vector rotate_column(int64_t count, double *rows, int k, row_rotations *g, int64_t pivot)
{
    int exponent = scale_into_range(count, rows + k, LANES);
    vector sum = load(rows);
    double r = rows[k], squares = r * r;
    for (int64_t i = 1; i < count; i++) {
        double *row = rows + i * LANES, x = row[k];
        squares += x * x;
        if (x == 0 || squares < NEGLIGIBLE_SQUARES)
            continue;
        double norm = copysign(sqrt(squares), r), c = r / norm, s = x / norm;
        vector a = load(row);
        store(row, subtract_product(c * a, splat(s), sum));
        sum = add_product(s * a, splat(c), sum);
        g[i].cosine[pivot] = c;
        g[i].sine[pivot] = s;
        r = norm;
    }
    return choose(first_lanes(k + 1), splat(scalbn(r, exponent)), sum);
}

void VARIANT(plain_reduce)(const rm_band *band, int32_t column, rotations *transform)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    double *const *row = band->row + top[0];
    int64_t rows = rows_of(band, column);
    double *weight = band->weight + top[0], *root = (double *)(transform->row + rows);
    transform->form = PLAIN;
    for (int64_t i = 0; i < rows; i++) {
        root[i] = sqrt(weight[i]);
        weight[i] = 1;
        store(band->work + i * LANES, root[i] * load(row[i] + column));
        store(transform->row[i].cosine, splat(1));
        store(transform->row[i].sine, zeros());
    }
    for (int k = 0; k < LANES; k++) {
        int64_t pivot = top[k] - top[0];
        if (top[k + 1] > top[k])
            store(row[pivot] + column, rotate_column(end[k] - top[k], band->work + pivot * LANES, k,
                                                     transform->row + pivot, pivot));
    }
}

/* Takes row i through the pivot rows, of which it is the i-th itself. */
INLINE vector rotate_row(vector *pivot, const row_rotations *g, int64_t i, vector a)
{
    UNROLL
    for (int k = 0; k < LANES; k++) {
        vector c = splat(g->cosine[k]), s = splat(g->sine[k]), gained = s * a;
        a = subtract_product(c * a, s, pivot[k]);
        pivot[k] = k == i ? a : add_product(gained, c, pivot[k]);
    }
    return a;
}

void VARIANT(plain_apply)(const rm_band *band, int32_t column, const rotations *transform,
                          const rm_strip *strip)
{
    double *const *row = strip->row + band->top[column];
    int64_t rows = rows_of(band, column), pivots = band->top[column + LANES] - band->top[column];
    const double *root = (const double *)(transform->row + rows);
    for (int64_t at = strip->offset; at < strip->offset + strip->columns; at += LANES) {
        vector pivot[LANES] = {{0}};
        for (int64_t i = 0; i < rows; i++)
            store(row[i] + at, rotate_row(pivot, transform->row + i, i, root[i] * load(row[i] + at)));
        for (int k = 0; k < pivots; k++)
            store(row[k] + at, pivot[k]);
    }
}
