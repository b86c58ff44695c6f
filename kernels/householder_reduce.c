/* Householder reflectors for one vector's worth of columns.
 *
 * For a column x with first entry alpha, let s = sign(alpha) |x|, u = x + s e1 and gamma = -1 / (s u1).
 * Then I + gamma u u^T maps x to -s e1. As u is not normalised, it is the column itself but for one entry.
 *
 * One pass over the rows serves each column. It applies the previous reflector and sums x_i row_i, which
 * holds at once |x|^2 in the column's own lane, its products with the columns to the right, and its products
 * with the earlier reflectors to the left, which householder_apply.c needs.
 *
 * The transform is LANES vectors, of which the k-th has gamma_k in lane k and gamma_k (u_k . u_j) in the
 * lanes before, then one vector per row with u_k in lane k. */
#include "range.h"
#include "variant.h"

/* Adds lane k times `y` to a row, and returns `sum` plus the new row times its lane k + 1. */
INLINE vector reflect_row(vector sum, double *row, int k, vector y, vector next_y)
{
    vector x = splat(row[k]);
    vector next_x = add_product(splat(row[k + 1]), x, next_y);
    vector updated = add_product(load(row), x, y);
    store(row, updated);
    return add_product(sum, next_x, updated);
}

INLINE vector reflect_rows(double *row, const double *end, int k, vector y, vector next_y)
{
    vector even = zeros(), odd = zeros();
    for (; row + LANES < end; row += 2 * LANES) {
        even = reflect_row(even, row, k, y, next_y);
        odd = reflect_row(odd, row + LANES, k, y, next_y);
    }
    if (row < end)
        even = reflect_row(even, row, k, y, next_y);
    return even + odd;
}

/* Copies the rows into the transform, and returns their sum, each times its first lane. */
INLINE vector gather_rows(double *const *row, int64_t count, int64_t column, double *u)
{
    vector even = zeros(), odd = zeros();
    int64_t i = 0;
    for (; i + 1 < count; i += 2) {
        const double *a = row[i] + column, *b = row[i + 1] + column;
        vector first = load(a), second = load(b);
        even = add_product(even, splat(*a), first);
        odd = add_product(odd, splat(*b), second);
        store(u + i * LANES, first);
        store(u + (i + 1) * LANES, second);
    }
    if (i < count) {
        const double *a = row[i] + column;
        even = add_product(even, splat(*a), load(a));
        store(u + i * LANES, load(a));
    }
    return even + odd;
}

/* Brings lane k into range, sums again, and returns the exponent taken out. */
static __attribute__((noinline, cold)) int rescale(double *row, int64_t count, int k, double *sums)
{
    int exponent = scale_into_range(count, row + k, LANES);
    vector sum = zeros();
    for (int64_t i = 0; i < count; i++)
        sum = add_product(sum, splat(row[i * LANES + k]), load(row + i * LANES));
    store(sums, sum);
    return exponent;
}

/* The reflector is applied by adding u_i y to row i. */
typedef struct {
    vector y, next_y; /* next_y: lane k + 1 of y, in every lane */
} reflector;

/* Makes column k's reflector from the sum over its rows, which start at `pivot`. Stores the finished row. */
INLINE reflector make_reflector(vector sum, vector squares, int k, double *pivot, double *couplings,
                                double *finished)
{
    lane_mask left = first_lanes(k), not_right = first_lanes(k + 1);
    vector row = load(pivot), alpha = splat(pivot[k]);
    vector norm = square_root(squares), s = with_sign(norm, alpha), u = alpha + s;
    vector gamma = -1.0 / add_product(squares, magnitude(alpha), norm);
    vector products = add_product(sum, s, row), y = gamma * products;
    store(couplings, choose(left, y, gamma));
    store(finished, choose(not_right, -s, add_product(row, u, y)));
    store(pivot, choose(left, row, choose(not_right, u, zeros())));
    return (reflector){gamma * choose(not_right, zeros(), products),
                       gamma * splat_lane(products, (k + 1) % LANES)};
}

INLINE void make_identity(int k, double *pivot, double *finished)
{
    store(finished, load(pivot));
    store(pivot, choose(first_lanes(k), load(pivot), zeros()));
}

static __attribute__((noinline, cold)) void
make_scaled_reflector(reflector *h, int64_t count, int k, double *pivot, double *couplings, double *finished)
{
    double sums[LANES];
    int exponent = rescale(pivot, count, k, sums);
    if (sums[k] == 0) {
        *h = (reflector){zeros(), zeros()};
        make_identity(k, pivot, finished);
        return;
    }
    *h = make_reflector(load(sums), splat(sums[k]), k, pivot, couplings, finished);
    finished[k] = scalbn(finished[k], exponent);
}

void VARIANT(householder_reduce)(const rm_band *band, int32_t column, double *transform)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    double *const *row = band->row;
    int64_t first = top[0];
    double *u = transform + LANES * LANES;
    vector sum = gather_rows(row + first, end[LANES - 1] - first, column, u);
    UNROLL
    for (int k = 0; k < LANES; k++) {
        double *pivot = u + (top[k] - first) * LANES, *couplings = transform + k * LANES;
        reflector h = {zeros(), zeros()};
        store(couplings, zeros());
        if (top[k + 1] > top[k]) {
            double *finished = row[top[k]] + column;
            vector squares = splat(sum[k]);
            if (end[k] - top[k] == 1) {
                make_identity(k, pivot, finished);
            } else if (is_in_range(squares[0])) {
                h = make_reflector(sum, squares, k, pivot, couplings, finished);
            } else {
                reflector scaled;
                make_scaled_reflector(&scaled, end[k] - top[k], k, pivot, couplings, finished);
                h = scaled;
            }
        }
        if (k + 1 < LANES)
            sum = reflect_rows(u + (top[k + 1] - first) * LANES, u + (end[k + 1] - first) * LANES, k, h.y,
                               h.next_y);
    }
}

int64_t VARIANT(householder_transform_size)(int64_t rows)
{
    return (LANES + rows) * LANES;
}

int64_t VARIANT(householder_work_size)(int64_t rows)
{
    (void)rows;
    return 0;
}
