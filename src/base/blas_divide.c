/* Division by a triangle. It is halved until BLIS takes it or it is tiny, so nearly all the work is in
 * products:
 *
 *     [X1 X2] [T11 T12]^-1  =  [Y1, (X2 - Y1 T12) T22^-1],  with Y1 = X1 T11^-1.
 *             [ 0  T22] */
#include <string.h>

#include "base/blas_blis.h"
#include "base/parallel.h"

enum {
    /* BLIS is faster from this size on. It gets no larger triangle, so that a cancellation is seen in time.
     */
    LEAST_BLIS_SIDE = 128,
    MOST_BLIS_SIDE = 1024,
    BLOCK_COLUMNS = 16,
    GROUP_ROWS = 8,
    LEAST_CHUNK_ROWS = 256,
    CHUNK_ENTRIES = 1 << 15,
};

/* Substitution on several rows at once, so that it runs in vectors. A transposed triangle is upper triangular
 * when its rows and columns are read backwards. */
static void divide_group(const rm_division *d, int64_t first, int rows)
{
    const int n = (int)d->n, last = d->transpose ? n - 1 : 0, step = d->transpose ? -1 : 1;
    const int64_t down = d->transpose ? -1 : d->ldt, across = d->transpose ? -d->ldt : 1;
    const double *t = d->t + last * (d->ldt + 1);
    double *x = d->x + first * d->ldx + last, group[BLOCK_COLUMNS][GROUP_ROWS] = {{0}};
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < n; j++)
            group[j][i] = x[i * d->ldx + j * step];
    for (int j = 0; j < n; j++) {
        const double diagonal = t[j * (down + across)], inverse = diagonal != 0 ? 1 / diagonal : 0;
        double sum[GROUP_ROWS];
        memcpy(sum, group[j], sizeof sum);
        for (int k = 0; k < j; k++)
#pragma GCC unroll 8
            for (int i = 0; i < GROUP_ROWS; i++)
                sum[i] -= group[k][i] * t[k * down + j * across];
        for (int i = 0; i < GROUP_ROWS; i++)
            group[j][i] = sum[i] * inverse;
    }
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < n; j++)
            x[i * d->ldx + j * step] = group[j][i];
}

static bool suits_blis(const rm_division *d)
{
    bool suits = rm_least(d->m, d->n) >= LEAST_BLIS_SIDE && d->n <= MOST_BLIS_SIDE;
    for (int64_t j = 0; suits && j < d->n; j++)
        suits = d->t[j * (d->ldt + 1)] != 0;
    return suits;
}

static bool divide_at_once(const rm_context *context, const rm_division *d)
{
    if (d->n > BLOCK_COLUMNS)
        return rm_blis_is_allowed(context) && suits_blis(d) && rm_blis_divide(d);
    for (int64_t i = 0; i < d->m && d->n > 0; i += GROUP_ROWS)
        divide_group(d, i, (int)rm_least(GROUP_ROWS, d->m - i));
    return true;
}

static rm_division diagonal_part(rm_division d, int64_t first, int64_t count)
{
    d.n = count;
    d.t += first * (d.ldt + 1);
    d.x += first;
    return d;
}

/* Gives up between the parts of a large triangle if `cancellable`. */
static int divide(const rm_context *context, rm_division d, bool cancellable)
{
    if (divide_at_once(context, &d))
        return 0;
    const int64_t half = rm_divide_up(d.n / 2, BLOCK_COLUMNS) * BLOCK_COLUMNS;
    const rm_division left = diagonal_part(d, 0, half), right = diagonal_part(d, half, d.n - half);
    const rm_division known = d.transpose ? right : left, open = d.transpose ? left : right;
    int status = divide(context, known, cancellable);
    for (int64_t j = 0; j < open.n && !status; j += MOST_BLIS_SIDE) {
        rm_multiply(context, false, d.transpose, d.m, rm_least(MOST_BLIS_SIDE, open.n - j), known.n, -1,
                    known.x, d.ldx, d.t + half + j * (d.transpose ? d.ldt : 1), d.ldt, 1, open.x + j, d.ldx);
        status = cancellable && d.n > MOST_BLIS_SIDE ? rm_report_flops(context, 0) : 0;
    }
    return status ? status : divide(context, open, cancellable);
}

void rm_divide(const rm_context *context, rm_division division)
{
    (void)divide(context, division, false);
}

typedef struct {
    const rm_context *context;
    rm_division division;
} shared_division;

static int divide_chunk(void *data, rm_chunk chunk)
{
    const shared_division *s = data;
    rm_division d = s->division;
    d.m = chunk.end - chunk.first;
    d.x += chunk.first * d.ldx;
    const int status = divide(s->context, d, true);
    return status ? status : rm_report_flops(s->context, (double)d.m * (double)(d.n * d.n));
}

int rm_divide_parallel(const rm_context *context, rm_division division)
{
    if (division.m == 0 || division.n == 0)
        return 0;
    const int64_t chunks = rm_divide_up(division.m, LEAST_CHUNK_ROWS + CHUNK_ENTRIES / division.n);
    return rm_parallel_for(context, (rm_loop){division.m, rm_divide_up(division.m, chunks), divide_chunk,
                                              .data = &(shared_division){context, division}});
}
