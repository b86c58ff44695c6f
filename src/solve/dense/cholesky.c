/* A panel's rows are made one by one from those before them; the rest is then updated by one product. */
#include "solve/cholesky.h"

#include "base/blas.h"
#include "base/numbers.h"

enum { PANEL_ROWS = 64 };

typedef struct {
    const rm_context *context;
    int64_t p;
    double *t;
} square;

/* Makes row i from the panel's rows first .. i - 1, given its pivot. No cosine can exceed 1. */
static void finish_row(square s, int64_t first, int64_t i, double pivot)
{
    double *row = s.t + i * s.p;
    rm_multiply(s.context, true, false, 1, s.p - i - 1, i - first, -1, s.t + first * s.p + i, s.p,
                s.t + first * s.p + i + 1, s.p, 1, row + i + 1, s.p);
    const double inverse = 1 / pivot;
    row[i] = pivot;
    for (int64_t j = i + 1; j < s.p; j++)
        row[j] = rm_larger(-1, rm_smaller(1, row[j] * inverse));
}

static int update_rest(square s, int64_t first, int64_t end)
{
    return end == s.p ? 0
                      : rm_gram_parallel(s.context, s.p - end, end - first, -1, s.t + first * s.p + end, s.p,
                                         1, s.t + end * (s.p + 1), s.p);
}

static void clear_lower_triangle(square s)
{
    for (int64_t i = 1; i < s.p; i++)
        memset(s.t + i * s.p, 0, (size_t)i * sizeof *s.t);
}

static void take_in_order(square s, int64_t first, int64_t i)
{
    double *diagonal = s.t + i * (s.p + 1), left = *diagonal;
    for (int64_t k = first; k < i; k++)
        left -= s.t[k * s.p + i] * s.t[k * s.p + i];
    if (left > RM_GRAM_PIVOT * RM_GRAM_PIVOT) {
        finish_row(s, first, i, sqrt(left));
        return;
    }
    memset(diagonal, 0, (size_t)(s.p - i) * sizeof *diagonal);
    *diagonal = RM_GRAM_PIVOT;
}

int rm_cholesky(const rm_context *context, int32_t p, double *t)
{
    const square s = {context, p, t};
    int status = 0;
    for (int64_t first = 0; first < p && !status; first += PANEL_ROWS) {
        const int64_t end = rm_least(first + PANEL_ROWS, p);
        for (int64_t i = first; i < end; i++)
            take_in_order(s, first, i);
        status = update_rest(s, first, end);
    }
    clear_lower_triangle(s);
    return status;
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* Interchanges rows and columns i < j within the upper triangle, but for the diagonal. */
static void interchange(square s, int64_t i, int64_t j)
{
    for (int64_t k = 0; k < i; k++)
        swap(s.t + k * s.p + i, s.t + k * s.p + j);
    for (int64_t k = i + 1; k < j; k++)
        swap(s.t + i * s.p + k, s.t + k * s.p + j);
    for (int64_t k = j + 1; k < s.p; k++)
        swap(s.t + i * s.p + k, s.t + j * s.p + k);
}

/* `left` is the diagonal of what remains. Returns false if no pivot will do. */
static bool take_largest(square s, int64_t first, int64_t i, double least, double *left, int32_t *order)
{
    int64_t best = i;
    for (int64_t j = i + 1; j < s.p; j++)
        best = left[j] > left[best] ? j : best;
    if (!(left[best] >= least * least))
        return false;
    const int32_t column = order[best];
    order[best] = order[i];
    order[i] = column;
    swap(left + i, left + best);
    interchange(s, i, best);
    finish_row(s, first, i, sqrt(left[i]));
    for (int64_t j = i + 1; j < s.p; j++)
        left[j] -= s.t[i * s.p + j] * s.t[i * s.p + j];
    return true;
}

int rm_cholesky_pivoted(const rm_context *context, int32_t p, double *t, double least, int32_t *order,
                        int32_t *rank)
{
    const square s = {context, p, t};
    double *left = rm_allocate(context, p, sizeof *left);
    if (!left)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < p; j++) {
        left[j] = t[j * (s.p + 1)];
        order[j] = j;
    }
    int status = 0;
    int32_t i = 0;
    for (int32_t first = 0; i < p && !status && take_largest(s, first, i, least, left, order);) {
        if (++i - first == PANEL_ROWS) {
            status = update_rest(s, first, i);
            first = i;
        }
    }
    *rank = i;
    clear_lower_triangle(s);
    rm_free(context, left);
    return status;
}
