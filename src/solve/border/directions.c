#include "solve/border/directions.h"

#include "base/blas.h"
#include "base/numbers.h"
#include "base/scratch.h"
#include "solve/cholesky.h"

enum { MOST_PROJECTIONS = 8 };

static void transpose(int64_t rows, int64_t columns, const double *from, double *to)
{
    enum { BLOCK = 8 };
    for (int64_t first = 0; first < rows; first += BLOCK)
        for (int64_t j = 0; j < columns; j++)
            for (int64_t i = first; i < rm_least(first + BLOCK, rows); i++)
                to[j * rows + i] = from[i * columns + j];
}

/* to = T^-1 from, or T^-T from. `room` is as large as they are. */
static int solve(const rm_context *context, const rm_directions *u, bool transposed, int64_t sides,
                 const double *from, double *to, double *room)
{
    const int64_t b = u->sparse.columns;
    transpose(b, sides, from, room);
    const int status = rm_divide_parallel(context, (rm_division){sides, b, u->t, b, !transposed, room, b});
    transpose(sides, b, room, to);
    return status;
}

/* x += alpha S T^-1 small */
static int add_sparse(const rm_context *context, const rm_directions *u, int32_t sides, double alpha,
                      const double *small, double *x)
{
    const int64_t count = (int64_t)u->sparse.columns * sides;
    double *y = rm_allocate(context, 2 * count, sizeof *y);
    int status = y ? solve(context, u, false, sides, small, y, y + count) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_rowwise_expand(context, &u->sparse, u->sparse.columns, sides, alpha, y, x);
    rm_free(context, y);
    return status;
}

/* Takes x's part along S T^-1 away, and adds its coordinates to `sum`. Those columns are orthonormal only to
 * epsilon times the square of T's condition, and so much of the part remains. */
static int remove_sparse(const rm_context *context, const rm_directions *u, int32_t sides, double *x,
                         double *sum)
{
    const int64_t count = (int64_t)u->sparse.columns * sides;
    double *y = rm_allocate(context, 2 * count, sizeof *y);
    int status = y ? rm_rowwise_reduce(context, &u->sparse, sides, x, y) : ROWMERGE_OUT_OF_MEMORY;
    if (!status && !(status = solve(context, u, true, sides, y, y, y + count))) {
        context->kernels->add_multiple(count, 1, y, sum);
        status = add_sparse(context, u, sides, -1, y, x);
    }
    rm_free(context, y);
    return status;
}

int rm_directions_remove(const rm_context *context, const rm_directions *u, int32_t sides, double *x,
                         double *small)
{
    const int64_t count = (int64_t)u->sparse.columns * sides;
    int status = 0;
    memset(small, 0, (size_t)count * sizeof *small);
    for (int round = 0; round < 2 && count > 0 && !status; round++)
        status = remove_sparse(context, u, sides, x, small);
    if (status || u->full.columns == 0 ||
        (status = rm_tall_reduce(context, u->full, sides, x, small + count)))
        return status;
    return rm_tall_expand(context, u->full, sides, -1, small + count, x);
}

int rm_directions_add(const rm_context *context, const rm_directions *u, int32_t sides, const double *small,
                      double *x)
{
    const int64_t count = (int64_t)u->sparse.columns * sides;
    const int status = count > 0 ? add_sparse(context, u, sides, 1, small, x) : 0;
    return status || u->full.columns == 0 ? status
                                          : rm_tall_expand(context, u->full, sides, 1, small + count, x);
}

/* Gives each column the length 1. Its largest entry is brought near 1 first, so that squares stay in range.
 */
static void normalize(rm_rowwise *h, double *length, double *square)
{
    const int64_t entries = h->start[h->rows];
    for (int64_t at = 0; at < entries; at++)
        length[h->column[at]] = rm_larger(length[h->column[at]], fabs(h->value[at]));
    for (int64_t at = 0; at < entries; at++) {
        const double entry = h->value[at] / length[h->column[at]];
        square[h->column[at]] += entry * entry;
    }
    for (int32_t j = 0; j < h->columns; j++)
        length[j] *= sqrt(square[j]);
    for (int64_t at = 0; at < entries; at++)
        h->value[at] /= length[h->column[at]];
}

/* How the columns of a sparse H are shared out. */
typedef struct {
    int32_t *order; /* those of S, then the others */
    int32_t *to;
    double *length;
} split;

/* Leaves S in u->sparse, its triangle in u->t, and the other columns in u->full. */
static int split_columns(const rm_context *context, rm_directions *u, split s)
{
    rm_rowwise *h = &u->sparse;
    const int32_t p = h->columns;
    int32_t b = 0;
    if (!(u->t = rm_allocate_zeroed(context, (int64_t)p * p, sizeof *u->t)))
        return ROWMERGE_OUT_OF_MEMORY;
    int status = rm_rowwise_gram(context, h, u->t);
    if (status || (status = rm_cholesky_pivoted(context, p, u->t, RM_CLEAR_PIVOT, s.order, &b)))
        return status;
    for (int64_t i = 1; i < b; i++)
        memmove(u->t + i * b, u->t + i * p, (size_t)b * sizeof *u->t);
    u->full =
        (rm_tall){h->rows, p - b, p - b, rm_allocate_zeroed(context, h->rows * (p - b), sizeof(double))};
    if (!u->full.value)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < p; j++)
        s.to[s.order[j]] = j < b ? j : b - 1 - j;
    for (int64_t i = 0; i < h->rows; i++)
        for (int64_t at = h->start[i]; at < h->start[i + 1]; at++)
            if (s.to[h->column[at]] < 0)
                u->full.value[i * u->full.stride - 1 - s.to[h->column[at]]] = h->value[at];
    rm_rowwise_select(h, s.to, b);
    return 0;
}

/* Zeroes the columns of F that stand for no more than rounding errors of H. */
static void drop_noise(rm_tall full, double *own)
{
    const int64_t q = full.columns;
    for (int64_t j = 0; j < q; j++) {
        if (rm_largest(q, own + j * q) > RM_LEAST_DIRECTION)
            continue;
        memset(own + j * q, 0, (size_t)q * sizeof *own);
        for (int64_t i = 0; i < full.rows; i++)
            full.value[i * full.stride + j] = 0;
    }
}

/* Block Gram-Schmidt, repeated until it changes nothing. The columns that F started with are always
 * S T^-1 shared + F own. */
static int orthogonalize_rest(const rm_context *context, const rm_directions *u, double *shared, double *own)
{
    const int64_t b = u->sparse.columns, q = u->full.columns;
    double *part = rm_allocate(context, (b + 2 * q) * q, sizeof *part);
    if (!part)
        return ROWMERGE_OUT_OF_MEMORY;
    double *t = part + b * q, *product = t + q * q;
    for (int64_t j = 0; j < q; j++)
        own[j * q + j] = 1;
    int status = remove_sparse(context, u, (int32_t)q, u->full.value, shared);
    for (int round = 0; round < MOST_PROJECTIONS && !status; round++) {
        memset(part, 0, (size_t)(b * q) * sizeof *part);
        if ((status = remove_sparse(context, u, (int32_t)q, u->full.value, part)) ||
            (status =
                 rm_multiply_parallel(context, false, false, b, q, q, 1, part, q, own, q, 1, shared, q)) ||
            (round > 0 && rm_largest(b * q, part) <= RM_SETTLED_PROJECTION) ||
            (status = rm_orthonormalize(context, u->full, RM_LEAST_DIRECTION, t)) ||
            (status = rm_multiply_parallel(context, false, false, q, q, q, 1, t, q, own, q, 0, product, q)))
            break;
        memcpy(own, product, (size_t)(q * q) * sizeof *own);
        drop_noise(u->full, own);
    }
    rm_free(context, part);
    return status;
}

static int find_for_sparse(const rm_context *context, rm_directions *u, rm_tall c)
{
    rm_scratch scratch = {.context = context};
    const int64_t p = u->sparse.columns;
    const split s = {rm_scratch_indices(&scratch, p), rm_scratch_indices(&scratch, p),
                     rm_scratch_zeroed(&scratch, 2 * p, sizeof *s.length)};
    int status = scratch.status;
    if (!status) {
        for (int32_t j = 0; j < p; j++)
            s.to[j] = j;
        rm_rowwise_select(&u->sparse, s.to, (int32_t)p);
        normalize(&u->sparse, s.length, s.length + p);
        status = split_columns(context, u, s);
    }
    const int64_t b = u->sparse.columns, q = u->full.columns;
    double *rest = status ? NULL : rm_scratch_zeroed(&scratch, p * q, sizeof *rest);
    if (!status && !(status = scratch.status) && q > 0)
        status = orthogonalize_rest(context, u, rest, rest + b * q);
    for (int64_t i = 0; i < p && !status; i++)
        for (int64_t j = i; j < p; j++)
            c.value[i * c.stride + s.order[j]] =
                (j < b ? u->t[i * b + j] : rest[i * q + j - b]) * s.length[s.order[j]];
    rm_scratch_release(&scratch);
    return status;
}

static int find_for_full(const rm_context *context, rm_tall full, rm_tall c)
{
    const int64_t p = full.columns;
    double *t = rm_allocate(context, p * p, sizeof *t);
    const int status = t ? rm_orthonormalize(context, full, RM_LEAST_DIRECTION, t) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; i < p && !status; i++)
        memcpy(c.value + i * c.stride, t + i * p, (size_t)p * sizeof *t);
    rm_free(context, t);
    return status;
}

int rm_directions_find(const rm_context *context, rm_rowwise *h, rm_directions *u, rm_tall coefficients)
{
    *u = (rm_directions){0};
    if (h->start) {
        u->sparse = *h;
        *h = (rm_rowwise){0};
        return find_for_sparse(context, u, coefficients);
    }
    u->full = (rm_tall){h->rows, h->columns, h->columns, h->value};
    h->value = NULL;
    rm_rowwise_release(context, h);
    return find_for_full(context, u->full, coefficients);
}

void rm_directions_release(const rm_context *context, rm_directions *u)
{
    rm_rowwise_release(context, &u->sparse);
    rm_free(context, u->t);
    rm_free(context, u->full.value);
    *u = (rm_directions){0};
}
