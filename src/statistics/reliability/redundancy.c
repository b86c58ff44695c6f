/* Redundancy numbers and standardised residuals. equation.h has the formulas. */
#include <inttypes.h>

#include "problem/residuals.h"
#include "statistics/reliability/leverage.h"

typedef struct {
    const rm_context *context;
    rm_statistics *statistics;
    const rm_input *input;
    const rm_rows *rows;
    int32_t equations;
    int32_t *row;    /* per equation */
    int64_t scratch; /* doubles per equation */
    int32_t *order;  /* in which the equations are surveyed */

    const double *residuals; /* of the whitened rows, not weighted */
    double *standardized;
} survey;

static bool is_accurate(const rm_statistics *statistics, rm_estimate leverage)
{
    const double rest = 1 - leverage.value;
    if (!(leverage.error <= statistics->tolerance && isfinite(rest)))
        return false;
    return fabs(rest) <= rm_larger(leverage.error, RM_LEVERAGE_ERROR) ||
           leverage.error <= RM_VISIBLE_TOLERANCE * fabs(rest) ||
           fabs(rest) + leverage.error <= RM_LEAST_VISIBLE;
}

/* The square under P, which is exactly zero if it cannot be told from that. */
static double complement(rm_estimate leverage)
{
    const double rest = 1 - leverage.value;
    return rest <= rm_larger(leverage.error, RM_LEVERAGE_ERROR) ? 0 : rm_smaller(rest, 1);
}

static void record(const survey *s, int32_t number, const rm_equation *equation, const double *square)
{
    double redundancy = 0;
    for (int k = 0; k < equation->count; k++)
        redundancy += equation->factor[k] * square[k];
    s->statistics->visible[number] = equation->count ? square[RM_BLUNDER] : 1;
    s->statistics->redundancy[number] = equation->count == 0 ? 1 : square[RM_BLUNDER] == 0 ? 0 : redundancy;
}

static double *beyond_path(const survey *s, void *scratch)
{
    return (double *)((char *)scratch + rm_path_bytes(s->statistics));
}

/* Gives NaN if it takes a fit. Without stiff weights or dense rows, a solve's error is that of the problem's
 * condition, and a fit would be no better. */
static int find_square(const survey *s, const rm_combination *combination, void *scratch, double *square)
{
    const rm_statistics *statistics = s->statistics;
    const rm_combined_row row =
        rm_combine_rows(statistics, s->rows, combination, beyond_path(s, scratch) + s->scratch);
    rm_estimate leverage = rm_leverage_by_sums(statistics, &row);
    if (!is_accurate(statistics, leverage)) {
        const int status = rm_progress_advance(s->context, 0);
        if (status)
            return status;
        leverage = rm_leverage_by_solve(&row, rm_path_open(s->context, statistics, scratch));
        const bool fit_helps = statistics->basic->factor->stiff || statistics->basic->border.rows > 0;
        if (!(leverage.error <= statistics->tolerance) && fit_helps)
            leverage.value = NAN;
    }
    *square = isfinite(leverage.value) ? complement(leverage) : NAN;
    return 0;
}

static int survey_equation(void *data, rm_chunk chunk)
{
    const survey *s = data;
    for (int64_t index = chunk.first; index < chunk.end; index++) {
        const int32_t number = s->order[index];
        const rm_equation equation =
            rm_equation_describe(s->input, s->row, number, beyond_path(s, chunk.scratch));
        double square[RM_COMBINATIONS] = {0};
        int status = 0;
        for (int k = 0; k < equation.count && !status; k++)
            status = find_square(s, &equation.combination[k], chunk.scratch, &square[k]);
        if (status)
            return status;
        record(s, number, &equation, square);
    }
    return 0;
}

static int fit_equations(const rm_context *context, const survey *s, int count, const int32_t *number,
                         double *scratch)
{
    rm_equation equation[RM_SIDES_AT_ONCE];
    rm_combination combination[RM_SIDES_AT_ONCE * RM_COMBINATIONS] = {0};
    double value[RM_SIDES_AT_ONCE * RM_COMBINATIONS];
    int32_t sides = 0;
    for (int e = 0; e < count; e++) {
        equation[e] = rm_equation_describe(s->input, s->row, number[e], scratch + e * s->scratch);
        for (int k = 0; k < equation[e].count; k++)
            combination[sides++] = equation[e].combination[k];
    }
    const int status = rm_leverage_by_fit(context, s->statistics, s->rows, sides, combination, value);
    for (int e = 0, side = 0; e < count && !status; e++) {
        double square[RM_COMBINATIONS] = {0};
        for (int k = 0; k < equation[e].count; k++, side++) {
            if (!isfinite(value[side]))
                return rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                               "the redundancy number of row %" PRId64 " overflows",
                               number[e] + context->options.index_base);
            square[k] = complement((rm_estimate){value[side], 0});
        }
        record(s, number[e], &equation[e], square);
    }
    return status;
}

static int fit_the_rest(const rm_context *context, const survey *s)
{
    int32_t number[RM_SIDES_AT_ONCE];
    double *scratch = rm_allocate(context, RM_SIDES_AT_ONCE * s->scratch, sizeof *scratch);
    int status = scratch ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t next = 0; next < s->equations && !status;) {
        const int32_t first = next;
        int count = 0;
        for (; next < s->equations && count < RM_SIDES_AT_ONCE; next++)
            if (isnan(s->statistics->redundancy[next]))
                number[count++] = next;
        if (count > 0)
            status = fit_equations(context, s, count, number, scratch);
        if (!status)
            status = rm_progress_advance(context, rm_solves_share * (next - first) / s->equations);
    }
    rm_free(context, scratch);
    return status;
}

static int find_redundancy(const rm_context *context, survey *s)
{
    rm_statistics *statistics = s->statistics;
    const int64_t bytes =
        rm_path_bytes(statistics) + s->scratch * (int64_t)sizeof(double) + rm_combined_row_bytes(s->rows);
    const rm_loop loop = {
        s->equations, RM_HEAVY_RUN, survey_equation, s, bytes, rm_sums_share + rm_solves_share};
    statistics->redundancy = rm_allocate(context, s->equations, sizeof *statistics->redundancy);
    statistics->visible = rm_allocate(context, s->equations, sizeof *statistics->visible);
    s->order = rm_allocate(context, s->equations, sizeof *s->order);
    int status = statistics->redundancy && statistics->visible && s->order
                     ? rm_order_by_place(context, statistics, s->rows, s->equations, s->row, s->order)
                     : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_parallel_for(context, loop);
    rm_free(context, s->order);
    if (!status)
        status = fit_the_rest(context, s);
    if (!status)
        status = rm_rows_status(context, s->rows);
    if (status) {
        rm_free(context, statistics->redundancy);
        rm_free(context, statistics->visible);
        statistics->redundancy = statistics->visible = NULL;
    }
    return status;
}

/* The caller frees s->row. */
static int open_survey(const rm_context *context, rm_statistics *statistics, const rm_input *input, survey *s)
{
    const rm_rows *rows = rm_input_rows(input);
    *s = (survey){context,
                  statistics,
                  input,
                  rows,
                  rows->count - rows->constraints,
                  rm_rows_places(context, rows, false),
                  .scratch = rm_equation_scratch(input)};
    if (!s->row)
        return ROWMERGE_OUT_OF_MEMORY;
    return statistics->redundancy ? 0 : find_redundancy(context, s);
}

int rm_statistics_redundancy(const rm_context *context, rm_statistics *statistics, const rm_input *input,
                             double *redundancy)
{
    survey s;
    const int status = open_survey(context, statistics, input, &s);
    for (int32_t i = 0; i < s.equations && !status; i++)
        redundancy[i] = statistics->redundancy[i];
    rm_free(context, s.row);
    return status;
}

/* w = c^T (weighted residuals) / sqrt(c^T P c) */
static int standardize_equation(void *data, rm_chunk chunk)
{
    const survey *s = data;
    for (int64_t number = chunk.first; number < chunk.end; number++) {
        const rm_equation equation = rm_equation_describe(s->input, s->row, (int32_t)number, chunk.scratch);
        const rm_combination *c = &equation.combination[RM_BLUNDER];
        const double visible = s->statistics->visible[number];
        const bool tested = equation.count > 0 && visible > RM_LEAST_VISIBLE;
        for (int64_t side = 0; side < s->rows->sides; side++) {
            const double *residual = s->residuals + side * s->equations;
            double sum = 0;
            for (int32_t i = 0; tested && i < c->members.size; i++)
                sum += c->weight[i] == 0
                           ? 0
                           : c->weight[i] * (rm_rows_root_weight(s->rows, rm_combination_row(c, i)) *
                                             residual[rm_member(c->members, i)]);
            s->standardized[side * s->equations + number] = tested ? sum / sqrt(visible) : 0;
        }
    }
    return 0;
}

int rm_statistics_standardize(const rm_context *context, rm_statistics *statistics, const rm_input *input,
                              const double *x, double *standardized, int64_t *uncontrolled)
{
    survey s;
    int status = open_survey(context, statistics, input, &s);
    double *residuals =
        status ? NULL : rm_allocate(context, (int64_t)s.equations * s.rows->sides, sizeof *residuals);
    if (!status)
        status = residuals ? rm_rows_residuals(context, s.rows, x, false, residuals) : ROWMERGE_OUT_OF_MEMORY;
    s.residuals = residuals;
    s.standardized = standardized;
    if (!status)
        status = rm_parallel_for(context, (rm_loop){s.equations, RM_HEAVY_RUN, standardize_equation, &s,
                                                    .scratch_bytes = s.scratch * (int64_t)sizeof(double)});
    for (int32_t i = 0; i < s.equations && uncontrolled && !status; i++)
        uncontrolled[i] = statistics->visible[i] <= RM_LEAST_VISIBLE;
    rm_free(context, residuals);
    rm_free(context, s.row);
    return status;
}
