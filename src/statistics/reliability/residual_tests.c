/* What follows for each equation from its reliability. */
#include "statistics/reliability/equation.h"

int rm_statistics_redundancy(const rm_context *context, rm_statistics *statistics, double *redundancy)
{
    const int status = rm_reliability_find(context, statistics);
    for (int32_t i = 0; i < statistics->reliability.equations && !status; i++)
        redundancy[i] = statistics->reliability.redundancy[i];
    return status;
}

/* The root of (W Qv W)_ii, or 0 if the equation is not tested. */
static double test_deviation(const rm_statistics *statistics, int32_t equation, int32_t row)
{
    const double visible = statistics->reliability.visible[equation];
    return visible > RM_LEAST_VISIBLE ? rm_blunder_length(statistics, equation, row) * sqrt(visible) : 0;
}

static double residual_variance(const rm_statistics *statistics, int32_t equation, int32_t row)
{
    const rm_reliability *r = &statistics->reliability;
    const double weight = rm_rows_root_weight(statistics->rows, row);
    return r->variance  ? r->variance[equation]
           : weight > 0 ? r->redundancy[equation] / weight / weight
                        : INFINITY;
}

static int tabulate(const rm_context *context, rm_statistics *statistics,
                    double (*value)(const rm_statistics *, int32_t, int32_t), double *values)
{
    const rm_rows *given = &statistics->input->given.rows;
    const int status = rm_reliability_find(context, statistics);
    for (int32_t i = 0, equation = 0; i < given->count && !status; i++) {
        if (rm_rows_is_constraint(given, i))
            continue;
        values[equation] = value(statistics, equation, i);
        equation++;
    }
    return status;
}

int rm_statistics_residual_variances(const rm_context *context, rm_statistics *statistics, double *variances)
{
    return tabulate(context, statistics, residual_variance, variances);
}

int rm_statistics_detectable_bias(const rm_context *context, rm_statistics *statistics, double shift,
                                  double *bias)
{
    const int status = tabulate(context, statistics, test_deviation, bias);
    for (int32_t i = 0; i < statistics->reliability.equations && !status; i++)
        bias[i] = bias[i] > 0 ? shift / bias[i] : INFINITY;
    return status;
}

/* w = c^T (weighted residuals) / sqrt(c^T P c) */
int rm_statistics_standardize(const rm_context *context, rm_statistics *statistics, double *residuals,
                              double *standardized, int64_t *uncontrolled)
{
    const rm_rows *given = &statistics->input->given.rows;
    const rm_reliability *r = &statistics->reliability;
    const int status = rm_reliability_find(context, statistics);
    if (status)
        return status;
    rm_input_blunder_products(statistics->input, given->sides, residuals);
    for (int32_t i = 0, equation = 0; i < given->count; i++) {
        if (rm_rows_is_constraint(given, i))
            continue;
        const double deviation = test_deviation(statistics, equation, i);
        for (int64_t side = 0; side < given->sides; side++)
            standardized[side * r->equations + equation] =
                deviation > 0 ? residuals[(int64_t)i * given->sides + side] / deviation : 0;
        if (uncontrolled)
            uncontrolled[equation] = r->visible[equation] <= RM_LEAST_VISIBLE;
        equation++;
    }
    return 0;
}
