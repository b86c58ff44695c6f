/* Operations on one or two whole rows. */
#include "variant.h"

void VARIANT(rotate)(int64_t n, double c, double s, double *x, double *y)
{
    int64_t j = 0;
    for (; j + LANES <= n; j += LANES) {
        vector u = load(x + j), v = load(y + j);
        store(x + j, add_product(s * v, splat(c), u));
        store(y + j, subtract_product(c * v, splat(s), u));
    }
    for (; j < n; j++) {
        double u = x[j], v = y[j];
        x[j] = scalar_add_product(s * v, c, u);
        y[j] = scalar_add_product(c * v, -s, u);
    }
}

void VARIANT(add_multiple)(int64_t n, double a, const double *x, double *y)
{
    int64_t j = 0;
    for (; j + LANES <= n; j += LANES)
        store(y + j, add_product(load(y + j), splat(a), load(x + j)));
    for (; j < n; j++)
        y[j] = scalar_add_product(y[j], a, x[j]);
}

double VARIANT(probe_step)(int32_t n, const double *row, const double *z, double *probe, int64_t stride)
{
    vector factor[RM_PROBES], largest = zeros();
    UNROLL
    for (int p = 0; p < RM_PROBES; p++)
        factor[p] = splat(z[p]);
    int32_t j = 0;
    for (; j + LANES <= n; j += LANES) {
        vector r = load(row + j);
        largest = larger(largest, magnitude(r));
        UNROLL
        for (int p = 0; p < RM_PROBES; p++)
            store(probe + p * stride + j, subtract_product(load(probe + p * stride + j), factor[p], r));
    }
    if (j < n) {
        vector r = load_first(row + j, n - j);
        largest = larger(largest, magnitude(r));
        UNROLL
        for (int p = 0; p < RM_PROBES; p++) {
            double *x = probe + p * stride + j;
            store_first(x, n - j, subtract_product(load_first(x, n - j), factor[p], r));
        }
    }
    return largest_lane(largest);
}

INLINE void copy_rows(int vectors, int64_t first, int64_t last, rm_strip from, rm_strip to)
{
    for (int64_t i = first; i < last; i++) {
        const double *source = from.row[i] + from.offset;
        double *target = to.row[i] + to.offset;
        UNROLL
        for (int v = 0; v < vectors; v++)
            store(target + v * LANES, load(source + v * LANES));
    }
}

void VARIANT(copy_strip)(int32_t first, int32_t last, const rm_strip *from, const rm_strip *to)
{
    if (from->columns == 4 * LANES)
        copy_rows(4, first, last, *from, *to);
    else if (from->columns == 3 * LANES)
        copy_rows(3, first, last, *from, *to);
    else if (from->columns == 2 * LANES)
        copy_rows(2, first, last, *from, *to);
    else
        copy_rows(1, first, last, *from, *to);
}
