/* Gaussian elimination with the hard rows, then Householder reflectors with Powell and Reid's interchanges of
 * rows and columns, all applied to [M I]. */
#include "solve/tall.h"

#include "base/numbers.h"
#include "base/scratch.h"

typedef struct {
    const rm_kernels *kernels;
    int32_t rows, columns, width;
    double **row;
    int32_t *column; /* the unknown in each column */
    double *sum;
} tableau;

/* Brings the largest entry of the rows k .. end - 1 to (k, k), and returns it. */
static double interchange(const tableau *t, int32_t k, int32_t end)
{
    int32_t best_row = k, best_column = k;
    double best = 0;
    for (int32_t i = k; i < end; i++) {
        for (int32_t j = k; j < t->columns; j++) {
            if (fabs(t->row[i][j]) > best) {
                best = fabs(t->row[i][j]);
                best_row = i;
                best_column = j;
            }
        }
    }
    double *row = t->row[best_row];
    t->row[best_row] = t->row[k];
    t->row[k] = row;
    const int32_t column = t->column[best_column];
    t->column[best_column] = t->column[k];
    t->column[k] = column;
    for (int32_t i = 0; i < t->rows; i++) {
        const double entry = t->row[i][best_column];
        t->row[i][best_column] = t->row[i][k];
        t->row[i][k] = entry;
    }
    return row[k];
}

static void eliminate(const tableau *t, int32_t k, int32_t first, int32_t end)
{
    for (int32_t i = first; i < end; i++)
        if (t->row[i][k] != 0)
            t->kernels->add_multiple(t->width - k - 1, -t->row[i][k] / t->row[k][k], t->row[k] + k + 1,
                                     t->row[i] + k + 1);
}

static void reflect(const tableau *t, int32_t k)
{
    const int32_t length = t->width - k - 1;
    const double pivot = t->row[k][k];
    double square = 0;
    for (int32_t i = k; i < t->rows; i++)
        square += (t->row[i][k] / pivot) * (t->row[i][k] / pivot);
    const double norm = sqrt(square), head = pivot * (1 + norm), tau = (1 + norm) / norm;
    t->row[k][k] = head;
    memset(t->sum, 0, (size_t)length * sizeof *t->sum);
    for (int32_t i = k; i < t->rows; i++)
        if (t->row[i][k] != 0)
            t->kernels->add_multiple(length, t->row[i][k] / head, t->row[i] + k + 1, t->sum);
    for (int32_t i = k; i < t->rows; i++)
        if (t->row[i][k] != 0)
            t->kernels->add_multiple(length, -tau * (t->row[i][k] / head), t->sum, t->row[i] + k + 1);
    t->row[k][k] = -pivot * norm;
}

static void substitute(const tableau *t, double *gain)
{
    for (int32_t k = t->columns - 1; k >= 0; k--) {
        double *y = gain + (int64_t)t->column[k] * t->rows;
        memcpy(y, t->row[k] + t->columns, (size_t)t->rows * sizeof *y);
        for (int32_t j = k + 1; j < t->columns; j++)
            t->kernels->add_multiple(t->rows, -t->row[k][j], gain + (int64_t)t->column[j] * t->rows, y);
        for (int32_t i = 0; i < t->rows; i++)
            y[i] = t->row[k][k] != 0 ? y[i] / t->row[k][k] : 0;
    }
}

int rm_small_gain(const rm_context *context, int32_t rows, int32_t columns, int32_t hard, const double *m,
                  double *gain)
{
    rm_scratch scratch = {.context = context};
    tableau t = {context->kernels, rows, columns, .width = columns + rows};
    t.sum = rm_scratch_zeroed(&scratch, (rows + 1) * (int64_t)t.width, sizeof *t.sum);
    t.row = rm_scratch_take(&scratch, rows, sizeof *t.row);
    t.column = rm_scratch_take(&scratch, columns, sizeof *t.column);
    if (scratch.status)
        goto done;
    for (int32_t i = 0; i < rows; i++) {
        t.row[i] = t.sum + (i + 1) * (int64_t)t.width;
        memcpy(t.row[i], m + (int64_t)i * columns, (size_t)columns * sizeof *m);
        t.row[i][columns + i] = 1;
    }
    for (int32_t j = 0; j < columns; j++)
        t.column[j] = j;
    for (int32_t k = 0; k < columns; k++) {
        if (interchange(&t, k, k < hard ? hard : rows) == 0)
            continue;
        if (k < hard)
            eliminate(&t, k, k + 1, rows);
        else
            reflect(&t, k);
    }
    substitute(&t, gain);
done:
    rm_scratch_release(&scratch);
    return scratch.status;
}
