#include "oracle.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>

typedef long double real;

/* Whole numbers leave only rounding below this. */
static const real zero_pivot = 1e-14L;

typedef struct {
    int n, sides;
    int free;    /* the first vectors of `basis` span what no goal has fixed yet */
    real *basis; /* n orthonormal vectors */
    real *y;     /* sides vectors: x in the units of the whole numbers */
    double weakest;

    /* The current goal. */
    int count;
    real *m;      /* each row's coordinates in the basis, at length 1 */
    real *misfit; /* per row and side, in the same scale */
    real *weight; /* square roots */
} oracle;

static real *reals(int rows, int columns)
{
    real *block = calloc((size_t)rows * (size_t)columns + 1, sizeof *block);
    ck_assert_ptr_nonnull(block);
    return block;
}

static real dot(int n, const real *x, const real *y)
{
    real sum = 0;
    for (int j = 0; j < n; j++)
        sum += x[j] * y[j];
    return sum;
}

static void add(int n, real factor, const real *x, real *y)
{
    for (int j = 0; j < n; j++)
        y[j] += factor * x[j];
}

static void add_row(oracle *o, const double *a, const double *rhs, real root_weight)
{
    real *m = o->m + (size_t)o->count * o->n, *misfit = o->misfit + (size_t)o->count * o->sides, square = 0;
    for (int j = 0; j < o->n; j++)
        square += a[j] * a[j];
    if (square == 0 || root_weight == 0)
        return;
    for (int k = 0; k < o->n; k++)
        m[k] = 0;
    for (int k = 0; k < o->sides; k++)
        misfit[k] = rhs ? rhs[k] / sqrtl(square) : 0;
    for (int j = 0; j < o->n; j++) {
        for (int k = 0; a[j] != 0 && k < o->free; k++)
            m[k] += a[j] / sqrtl(square) * o->basis[k * o->n + j];
        for (int k = 0; k < o->sides; k++)
            misfit[k] -= a[j] / sqrtl(square) * o->y[k * o->n + j];
    }
    o->weight[o->count++] = root_weight * sqrtl(square);
}

/* Turns the free basis so that the longest row points along its last vector, which is then fixed. */
static bool fix_direction(oracle *o, real *v, real *sum)
{
    real longest = zero_pivot;
    const real *row = NULL;
    for (const real *m = o->m; m < o->m + (size_t)o->count * o->n; m += o->n) {
        const real length = sqrtl(dot(o->free, m, m));
        row = length > longest ? m : row;
        longest = fmaxl(longest, length);
    }
    if (!row)
        return false;
    o->weakest = fmin(o->weakest, (double)longest);
    for (int k = 0; k < o->free; k++)
        v[k] = row[k];
    v[o->free - 1] += copysignl(longest, v[o->free - 1]);
    const real factor = -2 / dot(o->free, v, v);
    for (real *m = o->m; m < o->m + (size_t)o->count * o->n; m += o->n)
        add(o->free, factor * dot(o->free, v, m), v, m);
    for (int j = 0; j < o->n; j++)
        sum[j] = 0;
    for (int k = 0; k < o->free; k++)
        add(o->n, v[k], o->basis + (size_t)k * o->n, sum);
    for (int k = 0; k < o->free; k++)
        add(o->n, factor * v[k], sum, o->basis + (size_t)k * o->n);
    o->free--;
    return true;
}

/* Weighted least squares in the `rank` directions just fixed, by modified Gram-Schmidt. */
static void fit(const oracle *o, int rank)
{
    const int width = rank + o->sides, count = o->count;
    real *q = reals(width, count), *r = reals(rank, width);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < width; k++)
            q[k * count + i] =
                o->weight[i] * (k < rank ? o->m[i * o->n + o->free + k] : o->misfit[i * o->sides + k - rank]);
    for (int k = 0; k < rank; k++) {
        const real *direction = q + (size_t)k * count, square = dot(count, direction, direction);
        for (int j = k + 1; j < width; j++) {
            r[k * width + j] = dot(count, direction, q + (size_t)j * count) / square;
            add(count, -r[k * width + j], direction, q + (size_t)j * count);
        }
    }
    for (int side = 0; side < o->sides; side++) {
        for (int k = rank - 1; k >= 0; k--) {
            const real step = r[k * width + rank + side];
            for (int i = 0; i < k; i++)
                r[i * width + rank + side] -= r[i * width + k] * step;
            add(o->n, step, o->basis + (size_t)(o->free + k) * o->n, o->y + (size_t)side * o->n);
        }
    }
    free(q);
    free(r);
}

static void meet_goal(oracle *o)
{
    real *v = reals(2, o->n);
    int rank = 0;
    while (fix_direction(o, v, v + o->n))
        rank++;
    fit(o, rank);
    o->count = 0;
    free(v);
}

/* Returns the rank so far. */
static int meet_rows(oracle *o, const random_problem *p, int kind)
{
    for (int tier = 0; tier < TIERS; tier++) {
        for (const random_row *row = p->row; row < p->row + p->rows; row++)
            if ((row->kind & ROWMERGE_CONSTRAINT) == kind && row->tier == tier)
                add_row(o, row->a, row->rhs, sqrtl(row->weight));
        meet_goal(o);
    }
    return o->n - o->free;
}

static void make_least(oracle *o, const random_problem *p, const int64_t *marked)
{
    double *a = calloc((size_t)o->n + 1, sizeof *a);
    ck_assert_ptr_nonnull(a);
    for (int j = 0; j < o->n && o->free > 0; j++) {
        a[j] = !marked || marked[j];
        add_row(o, a, NULL, 1 / p->unit[j]);
        a[j] = 0;
    }
    meet_goal(o);
    free(a);
}

oracle_answer oracle_solve(const random_problem *p)
{
    const int n = p->columns, most = p->rows + n;
    oracle o = {n,
                p->sides,
                n,
                reals(n, n),
                reals(p->sides, n),
                1,
                0,
                reals(most, n),
                reals(most, p->sides),
                reals(most, 1)};
    for (int j = 0; j < n; j++)
        o.basis[j * n + j] = 1;
    oracle_answer answer = {.constraint_rank = meet_rows(&o, p, ROWMERGE_CONSTRAINT)};
    answer.rank = meet_rows(&o, p, ROWMERGE_EQUATION);
    if (p->datum)
        make_least(&o, p, p->datum);
    make_least(&o, p, NULL);
    answer.weakest = o.weakest;
    answer.x = calloc((size_t)n * p->sides + 1, sizeof *answer.x);
    ck_assert_ptr_nonnull(answer.x);
    for (int at = 0; at < n * p->sides; at++)
        answer.x[at] = (double)(o.y[at] / p->unit[at % n]);
    free(o.basis);
    free(o.y);
    free(o.m);
    free(o.misfit);
    free(o.weight);
    return answer;
}
