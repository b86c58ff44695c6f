#include "problem/terms.h"

#include <inttypes.h>
#include <math.h>

#include "base/names.h"

/* One value per unknown, from `count` given ones or from `otherwise`. */
static double *spread(const rm_context *context, int32_t columns, int64_t count, const double *given,
                      double otherwise)
{
    double *all = rm_allocate(context, columns, sizeof *all);
    for (int32_t j = 0; all && j < columns; j++)
        all[j] = (given ? given[count == 1 ? 0 : j] : otherwise) + 0.0; /* the sum turns -0 into 0 */
    return all;
}

int rm_terms_set_damping(const rm_context *context, rm_fit_terms *terms, int32_t columns, int64_t count,
                         const double *damping)
{
    for (int64_t j = 0; j < count; j++)
        if (!(damping[j] <= 1e150) || damping[j] < 0)
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "unknown %" PRId64 " has the damping %g; a damping lies between 0 and 1e150",
                           j + context->options.index_base, damping[j]);
    double *all = count > 0 ? spread(context, columns, count, damping, 0) : NULL;
    if (count > 0 && !all)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, terms->damping);
    terms->damping = all;
    return 0;
}

static int check_bounds(const rm_context *context, int64_t count, const double *lower, const double *upper)
{
    for (int64_t j = 0; j < count; j++) {
        const double low = lower ? lower[j] : -INFINITY, high = upper ? upper[j] : INFINITY;
        if (!(low <= high && low < INFINITY && high > -INFINITY))
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "unknown %s has the lower bound %.17g and the upper bound %.17g, %s",
                           rm_label_of(context, ROWMERGE_UNKNOWN, j).text, low, high,
                           low > high ? "which cross" : "which no number meets");
    }
    return 0;
}

int rm_terms_set_bounds(const rm_context *context, rm_fit_terms *terms, int32_t columns, int64_t count,
                        const double *lower, const double *upper)
{
    const int status = check_bounds(context, count, lower, upper);
    if (status)
        return status;
    bool any = false;
    for (int64_t j = 0; j < count; j++)
        any = any || (lower && isfinite(lower[j])) || (upper && isfinite(upper[j]));
    double *low = any ? spread(context, columns, count, lower, -INFINITY) : NULL;
    double *high = low ? spread(context, columns, count, upper, INFINITY) : NULL;
    if (any && !high) {
        rm_free(context, low);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    rm_free(context, terms->lower);
    rm_free(context, terms->upper);
    terms->lower = low;
    terms->upper = high;
    return 0;
}

int rm_terms_set_start(const rm_context *context, rm_fit_terms *terms, int32_t columns, int32_t sides,
                       const double *start)
{
    const int64_t count = start ? (int64_t)columns * sides : 0;
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(start[k]))
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "unknown %" PRId64 " starts at %g, which is not finite",
                           k % columns + context->options.index_base, start[k]);
    double *copy = start ? rm_allocate(context, count, sizeof *copy) : NULL;
    if (start && !copy)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < count; k++)
        copy[k] = start[k];
    rm_free(context, terms->start);
    terms->start = copy;
    return 0;
}

void rm_terms_release(const rm_context *context, rm_fit_terms *terms)
{
    rm_free(context, terms->damping);
    rm_free(context, terms->lower);
    rm_free(context, terms->upper);
    rm_free(context, terms->start);
    *terms = (rm_fit_terms){0};
}

void rm_outcome_release(const rm_context *context, rm_outcome *outcome)
{
    rm_free(context, outcome->x);
    rm_free(context, outcome->norms);
    rm_free(context, outcome->missed);
    rm_free(context, outcome->multiplier);
    rm_free(context, outcome->root_weight);
    rm_free(context, outcome->rejection);
    *outcome = (rm_outcome){0};
}
