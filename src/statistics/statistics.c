/* The terms of Q0, which every statistic needs. */
#include <float.h>

#include "base/blas.h"
#include "factor/numbers.h"
#include "statistics/state.h"

/* The errors of a well-posed network's sums grow with its size, and so does the cost of avoiding them. */
static const double tolerance_per_unknown = 1024 * DBL_EPSILON, largest_tolerance = 1e-7;

static int mark_places(const rm_context *context, rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    const int32_t n = solver->factor->columns;
    statistics->place = rm_allocate(context, n, sizeof *statistics->place);
    statistics->counted = rm_allocate(context, n, sizeof *statistics->counted);
    if (!statistics->place || !statistics->counted)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n; j++) {
        statistics->place[solver->factor->order[j]] = j;
        statistics->counted[j] = solver->kind[j] == RM_SOFT;
    }
    for (int32_t e = 0; e < solver->border.weak; e++)
        statistics->counted[solver->border.place[e]] = 0;
    return 0;
}

/* Y = R^-1 [U, B G] */
static int carry_border(const rm_context *context, rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    const rm_border *border = &solver->border;
    const rm_tall gain = rm_soft_gain(border), span = border->span;
    const int64_t n = solver->factor->columns, p = border->rows, columns = p + gain.columns;
    double *y = rm_allocate(context, n * columns, sizeof *y);
    statistics->y = (rm_tall){n, (int32_t)columns, columns, y};
    if (!y || p == 0)
        return y ? 0 : ROWMERGE_OUT_OF_MEMORY;
    const int status = rm_multiply_parallel(context, false, false, n, gain.columns, p, 1, span.value,
                                            span.stride, gain.value, gain.stride, 0, y + p, columns);
    for (int64_t j = 0; j < n; j++)
        memcpy(y + j * columns, span.value + j * span.stride, (size_t)p * sizeof *y);
    for (int64_t e = p; e < border->unknowns; e++)
        memcpy(y + border->place[e - p] * columns + p, gain.value + e * gain.stride,
               (size_t)gain.columns * sizeof *y);
    return status ? status : rm_solve_backward(context, &solver->r, (int32_t)columns, y);
}

int rm_statistics_create(const rm_context *context, const rm_solver *solver, rm_statistics **statistics)
{
    rm_statistics *made = rm_allocate_zeroed(context, 1, sizeof *made);
    if (!made)
        return ROWMERGE_OUT_OF_MEMORY;
    made->solver = solver;
    made->tolerance = rm_smaller(tolerance_per_unknown * (solver->factor->columns + 1), largest_tolerance);
    int status = mark_places(context, made);
    if (!status)
        status = rm_inverse_build(context, solver, made->counted, rm_inversion_share, &made->inverse);
    if (!status)
        status = carry_border(context, made);
    if (!status)
        status = rm_noise_find(context, made);
    if (status)
        rm_statistics_free(context, made);
    else
        *statistics = made;
    return status;
}

void rm_statistics_free(const rm_context *context, rm_statistics *statistics)
{
    if (!statistics)
        return;
    rm_free(context, statistics->place);
    rm_free(context, statistics->counted);
    rm_inverse_release(context, &statistics->inverse);
    rm_free(context, statistics->y.value);
    rm_free(context, statistics->deviation);
    rm_free(context, statistics->noise);
    rm_projection_release(context, &statistics->projection);
    rm_free(context, statistics->method);
    rm_free(context, statistics->variance);
    rm_free(context, statistics->redundancy);
    rm_free(context, statistics->visible);
    rm_free(context, statistics);
}
