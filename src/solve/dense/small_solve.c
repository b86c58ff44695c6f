/* What the factored small problem gives. */
#include "base/blas.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "solve/dense/small.h"

enum { CHUNK_VECTORS = 48 };

typedef struct {
    const rm_context *context;
    const rm_small *small;
    rm_tall x;
} transformation;

static int transform_chunk(void *data, rm_chunk chunk)
{
    const transformation *t = data;
    const rm_tall x = {chunk.end - chunk.first, t->x.columns, t->x.stride,
                       t->x.value + chunk.first * t->x.stride};
    double z[CHUNK_VECTORS * RM_SMALL_PANEL];
    int status = 0;
    for (int32_t b = 0; b < t->small->blocks && !status; b++) {
        rm_small_apply(t->context, t->small, t->small->block[b], x, z);
        status = rm_report_flops(t->context, 0);
    }
    return status;
}

/* Takes each row of x through all the steps. */
static int transform(const rm_context *context, const rm_small *small, rm_tall x)
{
    return rm_parallel_for(context, (rm_loop){x.rows, CHUNK_VECTORS, transform_chunk,
                                              .data = &(transformation){context, small, x}});
}

/* x = x R^-1, or x R^-T. */
static int divide(const rm_context *context, const rm_small *small, bool transpose, rm_tall x)
{
    return rm_divide_parallel(context, (rm_division){x.rows, small->unknowns, small->r, small->unknowns,
                                                     transpose, x.value, x.stride});
}

/* Solves R y = x for each row of x, and makes y a column of the result. */
static int substitute(const rm_context *context, const rm_small *small, rm_tall x, double *y)
{
    const int status = divide(context, small, true, x);
    for (int64_t j = 0; j < small->unknowns; j++)
        for (int64_t side = 0, unknown = small->unknown[j]; side < x.rows; side++)
            y[unknown * x.rows + side] = x.value[side * x.stride + j] * small->scale[unknown];
    return status;
}

static int make_vectors(const rm_context *context, int64_t count, int32_t length, rm_tall *x)
{
    *x = (rm_tall){count, length, length, rm_allocate_zeroed(context, count * length, sizeof *x->value)};
    return x->value ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* Adds the fitted part of R^-T g. The normal equations are thus solved by two substitutions: the rounding
 * errors of an explicit inverse would not keep to the weak directions, and corrections would diverge. */
static int add_gradient(const rm_context *context, const rm_small *small, const double *g, rm_tall x)
{
    rm_tall z;
    int status = make_vectors(context, x.rows, small->unknowns, &z);
    if (status)
        return status;
    for (int64_t j = 0; j < small->unknowns; j++)
        for (int64_t side = 0, unknown = small->unknown[j]; side < x.rows; side++)
            z.value[side * z.stride + j] = g[unknown * x.rows + side] * small->scale[unknown];
    status = divide(context, small, false, z);
    for (int64_t side = 0; side < x.rows; side++)
        for (int64_t j = small->hard; j < small->unknowns; j++)
            x.value[side * x.stride + j] += z.value[side * z.stride + j];
    rm_free(context, z.value);
    return status;
}

int rm_small_solve(const rm_context *context, const rm_small *small, bool normal, int32_t sides,
                   const double *b, double *y)
{
    rm_tall x;
    int status = make_vectors(context, sides, small->v.columns, &x);
    if (status)
        return status;
    const int64_t given = normal ? small->hard : x.columns;
    for (int64_t i = 0; i < given; i++) {
        const double *rhs =
            i < small->rows ? b + i * sides : y + (int64_t)small->entered[i - small->rows] * sides;
        for (int64_t side = 0; side < sides; side++)
            x.value[side * x.stride + i] = rhs[side];
    }
    status = given ? transform(context, small, x) : 0;
    if (!status && normal)
        status = add_gradient(context, small, y, x);
    if (!status)
        status = substitute(context, small, x, y);
    rm_free(context, x.value);
    return status;
}

int rm_small_cofactor_root(const rm_context *context, const rm_small *small, double *g)
{
    rm_tall x;
    int status = make_vectors(context, small->unknowns - small->hard, small->unknowns, &x);
    if (status)
        return status;
    for (int64_t i = 0; i < x.rows; i++)
        x.value[i * x.stride + small->hard + i] = 1;
    status = substitute(context, small, x, g);
    rm_free(context, x.value);
    return status;
}

/* It is the square of what the steps move of a unit vector into the rows below R. */
int rm_small_redundancy(const rm_context *context, const rm_small *small, double *redundancy)
{
    rm_tall x;
    int status = make_vectors(context, small->rows - small->hard, small->v.columns, &x);
    if (status)
        return status;
    for (int64_t i = 0; i < x.rows; i++)
        x.value[i * x.stride + small->hard + i] = 1;
    status = transform(context, small, x);
    memset(redundancy, 0, (size_t)small->rows * sizeof *redundancy);
    for (int64_t i = 0; i < x.rows; i++)
        for (int64_t j = small->unknowns; j < x.columns; j++)
            redundancy[small->hard + i] += x.value[i * x.stride + j] * x.value[i * x.stride + j];
    rm_free(context, x.value);
    return status;
}

double rm_small_log_determinant(const rm_small *small)
{
    double sum = 0;
    for (int64_t j = 0; j < small->unknowns; j++)
        sum += log(fabs(small->r[j * (small->unknowns + 1)])) - log(small->scale[j]);
    return 2 * sum;
}
