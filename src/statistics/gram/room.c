#include "statistics/gram/room.h"

#include <math.h>

#include "base/blas.h"

enum { STEP_VOLUME = 1 << 29, LEAST_STEP = 64, PANEL = 16 };

void rm_room_multiply(rm_room *room, bool transpose_a, bool transpose_b, int64_t m, int64_t n, int64_t k,
                      double alpha, const double *a, int64_t lda, const double *b, int64_t ldb, double beta,
                      double *c, int64_t ldc)
{
    const int64_t step = m * n * k <= STEP_VOLUME ? k : LEAST_STEP + STEP_VOLUME / (m * n);
    for (int64_t l = 0; !room->status && (l == 0 || (l < k && rm_room_goes_on(room))); l += step + (k == 0)) {
        const double *x = a + l * (transpose_a ? lda : 1), *y = b + l * (transpose_b ? 1 : ldb);
        const int64_t inner = rm_least(step, k - l);
        if (room->alone)
            room->status = rm_multiply_parallel(room->context, transpose_a, transpose_b, m, n, inner, alpha,
                                                x, lda, y, ldb, l ? 1 : beta, c, ldc);
        else
            rm_multiply(room->context, transpose_a, transpose_b, m, n, inner, alpha, x, lda, y, ldb,
                        l ? 1 : beta, c, ldc);
    }
}

/* Moves a row into its first entry by the reflector I - v v^T. */
static void make_reflector(int64_t length, double *row, double *v)
{
    const double norm = copysign(sqrt(rm_dot(length, row, row)), row[0]);
    const double factor = norm != 0 ? 1 / (sqrt(fabs(norm)) * sqrt(fabs(norm + row[0]))) : 0;
    row[0] += norm;
    for (int64_t j = 0; j < length; j++) {
        v[j] = row[j] * factor;
        row[j] = 0;
    }
    row[0] = -norm;
}

/* Leaves the reflectors' product as I - V^T W. Both are `rows` by `length`. */
static void reduce_panel(const rm_kernels *kernels, int64_t rows, int64_t length, double *a, int64_t stride,
                         double *v, double *w)
{
    for (int64_t i = 0; i < rows; i++) {
        double *own = v + i * length + i;
        memset(own - i, 0, (size_t)i * sizeof *own);
        make_reflector(length - i, a + i * stride + i, own);
        memcpy(w + i * length, own - i, (size_t)length * sizeof *w);
        for (int64_t r = 0; r < rows; r++) {
            double *other = (r < i ? w + r * length : a + r * stride) + i;
            if (r != i)
                kernels->add_multiple(length - i, -rm_dot(length - i, other, own), own, other);
        }
    }
}

void rm_room_triangularize(rm_room *room, int64_t rows, int64_t columns, double *a)
{
    double *v = rm_room_take(room, 2 * columns + rows, PANEL * sizeof *v);
    for (int64_t top = 0; top < rows && v && (top == 0 || rm_room_goes_on(room)); top += PANEL) {
        const int64_t panel = rm_least(PANEL, rows - top), length = columns - top, rest = rows - top - panel;
        double *w = v + PANEL * columns, *product = w + PANEL * columns, *corner = a + top * columns + top;
        reduce_panel(room->context->kernels, panel, length, corner, columns, v, w);
        if (rest == 0)
            break;
        corner += panel * columns;
        rm_room_multiply(room, false, true, rest, panel, length, 1, corner, columns, v, length, 0, product,
                         PANEL);
        rm_room_multiply(room, false, false, rest, length, panel, -1, product, PANEL, w, length, 1, corner,
                         columns);
    }
}
