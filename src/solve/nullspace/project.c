/* Applies T = I - V K^T. */
#include "base/blas.h"
#include "solve/nullspace/basis.h"

int rm_spans_project(const rm_context *context, const rm_span *from, const rm_span *end, bool transposed,
                     int32_t first, rm_tall x)
{
    int64_t most = 0;
    for (const rm_span *span = from; span < end; span++)
        most = span->v.columns > most ? span->v.columns : most;
    if (most == 0 || x.columns == 0)
        return 0;
    double *share = rm_allocate(context, most * x.columns, sizeof *share);
    int status = share ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (const rm_span *span = from; span < end && !status; span++) {
        const rm_tall v = span->v;
        double *own = x.value + (span->first - first) * x.stride;
        status = rm_multiply_parallel(context, true, false, v.columns, x.columns, v.rows, 1,
                                      transposed ? v.value : span->k, v.stride, own, x.stride, 0, share,
                                      x.columns);
        if (!status)
            status = rm_multiply_parallel(context, false, false, v.rows, x.columns, v.columns, -1,
                                          transposed ? span->k : v.value, v.stride, share, x.columns, 1, own,
                                          x.stride);
    }
    rm_free(context, share);
    return status;
}

static int project_by_basis(const rm_context *context, const rm_null_space *null, bool transposed,
                            int32_t sides, double *x)
{
    const rm_basis *basis = &null->basis;
    return rm_spans_project(context, basis->span, basis->span + basis->spans, transposed, 0,
                            (rm_tall){null->basic->factor->columns, sides, sides, x});
}

int rm_project_out_of_r(const rm_context *context, const rm_null_space *null, int32_t sides, double *x)
{
    return null->second ? rm_second_split(context, null->second, false, sides, x)
                        : project_by_basis(context, null, false, sides, x);
}

int rm_project(const rm_context *context, const rm_null_space *null, int32_t sides, double *x)
{
    const rm_tall seen = null->seen;
    if (seen.columns == 0)
        return rm_project_out_of_r(context, null, sides, x);
    double *share = rm_allocate(context, (int64_t)seen.columns * sides, sizeof *share);
    int status = share ? rm_tall_reduce(context, seen, sides, x, share) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_project_out_of_r(context, null, sides, x);
    if (!status)
        status = rm_tall_expand(context, seen, sides, 1, share, x);
    rm_free(context, share);
    return status;
}

static void change_units(const rm_basic *basic, int64_t sides, bool multiply, double *x)
{
    for (int64_t j = 0; j < basic->factor->columns; j++) {
        const double scale = multiply ? rm_scale_at(basic, j) : 1 / rm_scale_at(basic, j);
        for (int64_t k = 0; k < sides; k++)
            x[j * sides + k] *= scale;
    }
}

/* `size` has the last and the first largest entry of each side. Returns whether one has shrunk much. */
static bool has_cancelled(int64_t n, int64_t sides, double *x, double *size)
{
    bool cancelled = false;
    for (int64_t k = 0; k < sides; k++) {
        double largest = 0;
        for (int64_t j = 0; j < n; j++)
            largest = rm_larger(largest, fabs(x[j * sides + k]));
        size[sides + k] = rm_larger(size[sides + k], largest);
        const bool vanished = largest < RM_VANISHED_SHARE * size[sides + k];
        for (int64_t j = 0; j < n && vanished; j++)
            x[j * sides + k] = 0;
        cancelled = cancelled || (!vanished && largest > 0 && largest * RM_CANCELLATION < size[k]);
        size[k] = largest;
    }
    return cancelled;
}

/* Without a datum, T is symmetric in the caller's units. */
static int apply(const rm_context *context, const rm_null_space *null, bool transposed, int32_t sides,
                 double *x)
{
    if (rm_nullity(null->basic) == 0)
        return 0;
    double *size = rm_allocate_zeroed(context, 2 * (int64_t)sides, sizeof *size);
    if (!size)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = 0;
    change_units(null->basic, sides, !transposed, x);
    for (int round = 0; round < RM_MOST_CORRECTIONS && !status; round++) {
        if (!has_cancelled(null->basic->factor->columns, sides, x, size) && round > 0)
            break;
        status = !transposed || !null->marked ? rm_project(context, null, sides, x)
                 : null->second               ? rm_second_transposed(context, null->second, sides, x)
                                              : project_by_basis(context, null, true, sides, x);
    }
    change_units(null->basic, sides, transposed, x);
    rm_free(context, size);
    return status;
}

int rm_least_norm_apply(const rm_context *context, const void *data, int32_t sides, double *x)
{
    return apply(context, data, false, sides, x);
}

int rm_least_norm_apply_transposed(const rm_context *context, const rm_null_space *null, int32_t sides,
                                   double *x)
{
    return apply(context, null, true, sides, x);
}
