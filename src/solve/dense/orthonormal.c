/* Repeated Cholesky QR. The Gram matrix only proposes a triangle to divide by, and any triangle keeps the
 * span, so its rounding costs another round but no accuracy. All the work is in matrix products. */
#include "base/blas.h"
#include "base/numbers.h"
#include "solve/cholesky.h"
#include "solve/tall.h"

enum { MOST_ROUNDS = 24, POWER_STEPS = 3, PRODUCT_ROWS = 256 };

/* Brings each column's largest entry near 1, so that squares stay in range; size[j] is what it divided by. */
static void level_columns(rm_tall x, double *size, double *inverse)
{
    memset(size, 0, (size_t)x.columns * sizeof *size);
    for (int64_t i = 0; i < x.rows; i++)
        for (int32_t j = 0; j < x.columns; j++)
            size[j] = rm_larger(size[j], fabs(x.value[i * x.stride + j]));
    bool needed = false;
    for (int32_t j = 0; j < x.columns; j++) {
        const int e = size[j] > 0 && (size[j] < 0x1p-100 || size[j] > 0x1p100) ? rm_exponent(size[j]) : 0;
        size[j] = rm_power_of_two(e);
        inverse[j] = 1 / size[j];
        needed = needed || e != 0;
    }
    for (int64_t i = 0; needed && i < x.rows; i++)
        for (int32_t j = 0; j < x.columns; j++)
            x.value[i * x.stride + j] *= inverse[j];
}

/* Turns the Gram matrix into cosines, with zeros for the columns that are given up. Returns the sum of their
 * squares. `share` is the most of any original column that a column stands for, per unit of its present
 * length. */
static double to_cosines(double *gram, int64_t p, double floor, bool first, double *length, double *share)
{
    double sum = 0;
    for (int64_t j = 0; j < p; j++) {
        length[j] = sqrt(gram[j * p + j]);
        share[j] = first ? 1 : share[j] * length[j];
        length[j] = share[j] > floor ? length[j] : 0;
    }
    for (int64_t i = 0; i < p; i++) {
        for (int64_t j = i; j < p; j++) {
            gram[i * p + j] = length[i] > 0 && length[j] > 0 ? gram[i * p + j] / length[i] / length[j] : 0;
            sum += j > i ? gram[i * p + j] * gram[i * p + j] : 0;
        }
    }
    return sum;
}

/* Whether the inverse of the cosines T^T T is small, by a few steps of the power method on `probe`. A round
 * leaves errors of epsilon times its norm in the new cosines. */
static bool is_well_conditioned(const rm_context *context, int64_t p, const double *t, const double *length,
                                double *probe)
{
    const int64_t count = RM_PROBES * p;
    double norm = sqrt((double)count);
    for (int64_t at = 0; at < count; at++)
        probe[at] = length[at % p] > 0 ? rm_scatter((uint64_t)at) : 0;
    for (int step = 0; step < POWER_STEPS; step++) {
        rm_divide(context, (rm_division){RM_PROBES, p, t, p, false, probe, p});
        rm_divide(context, (rm_division){RM_PROBES, p, t, p, true, probe, p});
        double square = 0;
        for (int64_t at = 0; at < count; at++)
            square += probe[at] * probe[at];
        if (!(sqrt(square) <= RM_SETTLED_INVERSE * norm))
            return false;
        norm = sqrt(square);
    }
    return true;
}

/* Turns the triangle of the cosines into that of the columns. */
static void restore_lengths(double *t, int64_t p, const double *length, double *share)
{
    for (int64_t i = 0; i < p; i++) {
        double *row = t + i * p, largest = share[i] * row[i];
        for (int64_t j = i + 1; j < p; j++)
            largest = rm_larger(largest, fabs(row[j]) * share[j]);
        share[i] = largest;
        for (int64_t j = i; j < p; j++)
            row[j] *= length[j];
    }
}

/* T = S T for two upper triangles; T is diagonal in the first round. `room` holds PRODUCT_ROWS rows. */
static int accumulate(const rm_context *context, int64_t p, const double *s, bool first, double *t,
                      double *room)
{
    int status = 0;
    for (int64_t i = 0; first && i < p; i++)
        for (int64_t j = i; j < p; j++)
            t[i * p + j] = s[i * p + j] * t[j * p + j];
    for (int64_t i = 0; !first && i < p && !status; i += PRODUCT_ROWS) {
        const int64_t rows = rm_least(PRODUCT_ROWS, p - i), width = p - i, corner = i * (p + 1);
        status = rm_multiply_parallel(context, false, false, rows, width, width, 1, s + corner, p, t + corner,
                                      p, 0, room, width);
        for (int64_t k = 0; k < rows; k++)
            memcpy(t + corner + k * p, room + k * width, (size_t)width * sizeof *t);
    }
    return status;
}

int rm_orthonormalize(const rm_context *context, rm_tall x, double floor, double *t)
{
    const int64_t p = x.columns, room_rows = RM_PROBES + (t ? rm_least(p, PRODUCT_ROWS) : 0);
    double *gram = rm_allocate_zeroed(context, (p + 2 + room_rows) * p, sizeof *gram);
    if (!gram)
        return ROWMERGE_OUT_OF_MEMORY;
    double *length = gram + p * p, *share = length + p, *room = share + p;
    level_columns(x, length, share);
    if (t)
        memset(t, 0, (size_t)(p * p) * sizeof *t);
    for (int64_t j = 0; t && j < p; j++)
        t[j * p + j] = length[j];
    int status = 0;
    bool settled = false;
    for (int round = 0; round < MOST_ROUNDS && !settled && !status; round++) {
        if ((status = rm_gram_parallel(context, p, x.rows, 1, x.value, x.stride, 0, gram, p)))
            break;
        const double cosines = to_cosines(gram, p, floor, round == 0, length, share);
        if ((status = rm_cholesky(context, x.columns, gram)))
            break;
        settled = !(cosines > RM_SETTLED_COSINES) || is_well_conditioned(context, p, gram, length, room);
        restore_lengths(gram, p, length, share);
        status = rm_divide_by_triangle(context, x, gram);
        if (!status && t)
            status = accumulate(context, p, gram, round == 0, t, room);
    }
    rm_free(context, gram);
    return status;
}
