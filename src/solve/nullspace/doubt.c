/* Measures how far T is from the true projection.
 *
 * If V has the error E, a solution x gets the error V E^T x. Let each vector have a random weight as large as
 * its largest entry. The correction that the rows ask of their sum is E times the weights, and its product
 * with x is then about the largest entry of x's error. */
#include "solve/misfit.h"
#include "solve/nullspace/basis.h"

/* What an entry at this place counts in a norm, per unit of the caller's. */
static double worth_at(const rm_basic *basic, int64_t place, int norm)
{
    return norm == RM_SCALED_NORM ? 1 / rm_scale_at(basic, place) : 1;
}

static void add_vectors(const rm_basic *basic, const rm_span *span, int norm, double *weight, double *sum)
{
    const rm_tall v = span->v;
    memset(weight, 0, (size_t)v.columns * sizeof *weight);
    for (int64_t i = 0; i < v.rows; i++) {
        const double worth = worth_at(basic, span->first + i, norm);
        for (int32_t e = 0; e < v.columns; e++)
            weight[e] = rm_larger(weight[e], fabs(v.value[i * v.stride + e]) * worth);
    }
    for (int32_t e = 0; e < v.columns; e++)
        weight[e] *= rm_scatter((uint64_t)span->first * INT32_MAX + (uint64_t)e);
    for (int64_t i = 0; i < v.rows; i++)
        for (int32_t e = 0; e < v.columns; e++)
            sum[span->first + i] += weight[e] * v.value[i * v.stride + e];
}

/* The scaled sum, in w. Without a basis, a random vector's part in the null space serves. */
static int mix_vectors(const rm_context *context, const rm_null_space *null, int norm, double *w,
                       double *spare)
{
    const rm_basic *basic = null->basic;
    const int64_t n = basic->factor->columns;
    for (int64_t j = 0; j < n; j++)
        w[j] = null->second ? rm_scatter((uint64_t)j) * worth_at(basic, j, norm) : 0;
    for (const rm_span *span = null->basis.span; span < null->basis.span + null->basis.spans; span++)
        add_vectors(basic, span, norm, spare, w);
    int status = null->second ? rm_second_split(context, null->second, true, 1, w) : 0;
    if (!status && null->seen.columns > 0 && !(status = rm_tall_reduce(context, null->seen, 1, w, spare)))
        status = rm_tall_expand(context, null->seen, 1, -1, spare, w);
    for (int64_t j = 0; j < n; j++)
        w[j] /= rm_scale_at(basic, j);
    return status;
}

static int find_probe(const rm_context *context, const rm_rows *rows, const rm_null_space *null, int norm)
{
    const rm_basic *basic = null->basic;
    const int64_t n = rows->columns;
    rm_misfit misfit = {.context = context};
    double *w = rm_allocate(context, 2 * n, sizeof *w);
    int status = w ? mix_vectors(context, null, norm, w, w + n) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_misfit_init(context, basic, rows, NULL, 1, &misfit);
    if (!status)
        status = rm_correct(&misfit, basic->factor->stiff, w, w + n);
    for (int64_t j = 0; j < n && !status; j++) {
        const double error = w[n + j] + DBL_EPSILON * rm_scatter((uint64_t)j) * w[j],
                     unit = rm_scale_at(basic, j);
        null->doubt.probe[j * RM_NORMS + norm] += error * unit * unit;
    }
    rm_misfit_release(&misfit);
    rm_free(context, w);
    return status;
}

/* The probe of the caller's norm is left zero where the units are too close for that norm to differ much. */
int rm_null_space_measure(const rm_context *context, const rm_rows *rows, rm_null_space *null, double *worst)
{
    const rm_basic *basic = null->basic;
    double square[RM_NORMS] = {0};
    int status = find_probe(context, rows, null, RM_SCALED_NORM);
    if (!status && rm_spread_of_units(basic->factor) > RM_CLOSE_UNITS)
        status = find_probe(context, rows, null, RM_CALLERS_NORM);
    for (int64_t j = 0; j < rows->columns; j++) {
        const double *probe = null->doubt.probe + j * RM_NORMS;
        square[RM_SCALED_NORM] += probe[RM_SCALED_NORM] * probe[RM_SCALED_NORM];
        square[RM_CALLERS_NORM] += pow(probe[RM_CALLERS_NORM] / rm_scale_at(basic, j), 2);
    }
    *worst = sqrt(square[RM_SCALED_NORM] + square[RM_CALLERS_NORM]);
    return status;
}
