/* Repeated Cholesky QR. The Gram matrix only proposes a triangle to divide by, and any triangle keeps the
 * span, so its rounding costs another round but no accuracy. All the work is in matrix products. */
#include "base/blas.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "solve/tall.h"

enum { MOST_ROUNDS = 24, BLOCK_COLUMNS = 16, GROUP_ROWS = 8 };

typedef struct {
    const rm_context *context;
    rm_tall x;
    const double *t;
} division;

/* Substitution in one diagonal block, on several rows at once so that it runs in vectors. */
static void divide_group(double *x, int64_t stride, int rows, int width, const double *t, int64_t t_stride)
{
    double group[BLOCK_COLUMNS][GROUP_ROWS] = {{0}};
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < width; j++)
            group[j][i] = x[i * stride + j];
    for (int j = 0; j < width; j++) {
        const double diagonal = t[j * t_stride + j], inverse = diagonal != 0 ? 1 / diagonal : 0;
        double sum[GROUP_ROWS];
        memcpy(sum, group[j], sizeof sum);
        for (int k = 0; k < j; k++)
#pragma GCC unroll 8
            for (int i = 0; i < GROUP_ROWS; i++)
                sum[i] -= group[k][i] * t[k * t_stride + j];
        for (int i = 0; i < GROUP_ROWS; i++)
            group[j][i] = sum[i] * inverse;
    }
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < width; j++)
            x[i * stride + j] = group[j][i];
}

static int divide_chunk(void *data, rm_chunk chunk)
{
    const division *d = data;
    const int64_t p = d->x.columns, stride = d->x.stride, rows = chunk.end - chunk.first;
    double *x = d->x.value + chunk.first * stride;
    for (int64_t j = 0; j < p; j += BLOCK_COLUMNS) {
        const int width = (int)(p - j < BLOCK_COLUMNS ? p - j : BLOCK_COLUMNS);
        if (j > 0)
            rm_multiply(d->context, false, false, rows, width, j, -1, x, stride, d->t + j, p, 1, x + j,
                        stride);
        for (int64_t i = 0; i < rows; i += GROUP_ROWS)
            divide_group(x + i * stride + j, stride, (int)(rows - i < GROUP_ROWS ? rows - i : GROUP_ROWS),
                         width, d->t + j * p + j, p);
    }
    return 0;
}

void rm_divide_by_triangle(const rm_context *context, rm_tall x, const double *t)
{
    rm_parallel_for(context,
                    (rm_loop){x.rows, RM_ITEM_RUN, divide_chunk, .data = &(division){context, x, t}});
}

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
        memset(gram + i * p, 0, (size_t)i * sizeof *gram);
        for (int64_t j = i; j < p; j++) {
            gram[i * p + j] = length[i] > 0 && length[j] > 0 ? gram[i * p + j] / length[i] / length[j] : 0;
            sum += j > i ? gram[i * p + j] * gram[i * p + j] : 0;
        }
    }
    return sum;
}

static void to_triangle(const rm_kernels *kernels, double *t, int64_t p, const double *length, double *share)
{
    for (int64_t i = 0; i < p; i++) {
        double *row = t + i * p;
        for (int64_t k = 0; k < i; k++)
            kernels->add_multiple(p - i, -t[k * p + i], t + k * p + i, row + i);
        const bool known = row[i] > RM_GRAM_PIVOT * RM_GRAM_PIVOT;
        row[i] = known ? sqrt(row[i]) : RM_GRAM_PIVOT;
        for (int64_t j = i + 1; j < p; j++)
            row[j] = known ? rm_larger(-1, rm_smaller(1, row[j] / row[i])) : 0;
        share[i] *= row[i];
        for (int64_t j = i + 1; j < p; j++)
            share[i] = rm_larger(share[i], fabs(row[j]) * share[j]);
    }
    for (int64_t i = 0; i < p; i++)
        for (int64_t j = i; j < p; j++)
            t[i * p + j] *= length[j];
}

int rm_orthonormalize(const rm_context *context, rm_tall x, double floor, double *t)
{
    const int64_t p = x.columns;
    double *gram = rm_allocate(context, (t ? 2 : 1) * p * p + 2 * p, sizeof *gram);
    if (!gram)
        return ROWMERGE_OUT_OF_MEMORY;
    double *length = gram + p * p, *share = length + p, *product = share + p;
    level_columns(x, length, share);
    for (int64_t k = 0; t && k < p * p; k++)
        t[k] = k % (p + 1) == 0 ? length[k / p] : 0;
    int status = 0;
    double cosines = INFINITY;
    for (int round = 0; round < MOST_ROUNDS && cosines > RM_SETTLED_COSINES && !status; round++) {
        status = rm_multiply_parallel(context, true, false, p, p, x.rows, 1, x.value, x.stride, x.value,
                                      x.stride, 0, gram, p);
        if (status)
            break;
        cosines = to_cosines(gram, p, floor, round == 0, length, share);
        to_triangle(context->kernels, gram, p, length, share);
        rm_divide_by_triangle(context, x, gram);
        if (t) {
            status = rm_multiply_parallel(context, false, false, p, p, p, 1, gram, p, t, p, 0, product, p);
            memcpy(t, product, (size_t)(p * p) * sizeof *t);
        }
    }
    rm_free(context, gram);
    return status;
}
