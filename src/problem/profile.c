#include "problem/profile.h"

#include <math.h>

#include "base/blas.h"

enum { PANEL = 32 };

void rm_lower_solve(const rm_context *context, const double *lower, int32_t rows, int64_t sides, double *x,
                    int64_t stride)
{
    for (int32_t i = 1; i < rows; i++)
        rm_multiply(context, false, false, 1, sides, i, -1, lower + rm_lower_offset(i, 0), i, x, stride, 1,
                    x + i * stride, stride);
}

/* Eliminates the columns before `top` from a panel of a full triangle. `work` has 2 top + PANEL rows. */
static void reduce_panel(const rm_context *context, double *lower, int32_t top, int32_t rows, double *work)
{
    double *x = work, *scaled = x + (int64_t)top * PANEL, *corner = scaled + (int64_t)top * PANEL;
    for (int32_t i = 0; i < rows; i++)
        for (int64_t j = 0; j < top; j++)
            x[j * PANEL + i] = lower[rm_lower_offset(top + i, j)];
    rm_lower_solve(context, lower, top, rows, x, PANEL);
    for (int64_t j = 0; j < top; j++)
        for (int32_t i = 0; i < rows; i++)
            lower[rm_lower_offset(top + i, j)] = scaled[j * PANEL + i] =
                x[j * PANEL + i] / lower[rm_lower_offset(j, j)];
    rm_multiply(context, true, false, rows, rows, top, 1, x, PANEL, scaled, PANEL, 0, corner, PANEL);
    for (int32_t i = 0; i < rows; i++)
        for (int32_t j = 0; j <= i; j++)
            lower[rm_lower_offset(top + i, top + j)] -= corner[i * PANEL + j];
}

/* Eliminates the columns from `lead` on, and returns the pivot. */
static double finish_row(rm_profile profile, double *lower, int32_t i, int32_t lead)
{
    double *row = lower + rm_profile_at(profile, i, 0);
    for (int32_t j = lead + 1; j < i; j++) {
        const double *above = lower + rm_profile_at(profile, j, 0);
        const int32_t other = rm_profile_lead(profile, j);
        double sum = 0;
        for (int32_t k = other > lead ? other : lead; k < j; k++)
            sum += row[k] * above[k];
        row[j] -= sum;
    }
    for (int32_t j = lead; j < i; j++) {
        const double multiplier = row[j] / lower[rm_profile_at(profile, j, j)];
        row[i] -= multiplier * row[j];
        row[j] = multiplier;
    }
    return row[i];
}

static bool factor_panel(const rm_context *context, rm_profile profile, double *lower, int32_t top,
                         double *work)
{
    const int32_t rows = (int32_t)rm_least(PANEL, profile.size - top);
    double least[PANEL];
    for (int32_t i = top; i < top + rows; i++)
        least[i - top] = 2 * (i + 1 - rm_profile_lead(profile, i)) * DBL_EPSILON *
                         fabs(lower[rm_profile_at(profile, i, i)]);
    if (work && top > 0)
        reduce_panel(context, lower, top, rows, work);
    for (int32_t i = top; i < top + rows; i++)
        if (!(finish_row(profile, lower, i, work ? top : rm_profile_lead(profile, i)) > least[i - top]))
            return false;
    return true;
}

int rm_profile_factor(const rm_context *context, rm_profile profile, double *lower, bool *definite)
{
    const bool blocked = !profile.start && profile.size > PANEL;
    double *work =
        blocked ? rm_allocate(context, (2 * (int64_t)profile.size + PANEL) * PANEL, sizeof *work) : NULL;
    int status = blocked && !work ? ROWMERGE_OUT_OF_MEMORY : 0;
    *definite = true;
    for (int32_t top = 0; top < profile.size && *definite && !status; top += PANEL) {
        *definite = factor_panel(context, profile, lower, top, work);
        status = top > 0 ? rm_progress_advance(context, 0) : 0;
    }
    rm_free(context, work);
    return status;
}
