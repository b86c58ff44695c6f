#include "solve/tall.h"

#include "base/blas.h"

int rm_tall_reduce(const rm_context *context, rm_tall u, int32_t sides, const double *x, double *small)
{
    return rm_multiply_parallel(context, true, false, u.columns, sides, u.rows, 1, u.value, u.stride, x,
                                sides, 0, small, sides);
}

int rm_tall_expand(const rm_context *context, rm_tall u, int32_t sides, double alpha, const double *small,
                   double *x)
{
    return rm_multiply_parallel(context, false, false, u.rows, sides, u.columns, alpha, u.value, u.stride,
                                small, sides, 1, x, sides);
}

int rm_tall_project_out(const rm_context *context, rm_tall u, int32_t sides, double *x)
{
    double *small = rm_allocate(context, (int64_t)u.columns * sides, sizeof *small);
    int status = small ? rm_tall_reduce(context, u, sides, x, small) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_tall_expand(context, u, sides, -1, small, x);
    rm_free(context, small);
    return status;
}

int rm_divide_by_triangle(const rm_context *context, rm_tall x, const double *t)
{
    return rm_divide_parallel(context,
                              (rm_division){x.rows, x.columns, t, x.columns, false, x.value, x.stride});
}
