/* Förstner's iteration multiplies each factor by its group's squares over its redundancy. It converges
 * linearly, so every two steps are extrapolated as in Varadhan and Roland's SQUAREM, on the logarithms. */
#include "fit/variance_factors.h"

#include <math.h>

#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/constants.h"
#include "fit/view.h"

typedef struct {
    const rm_context *context;
    rowmerge_problem *problem;
    const rm_input *input;
    rm_components c;
    int32_t equations;
    double *given;                 /* per equation: its weight at the start */
    double *values;                /* per equation and side */
    double *root_weight, *product; /* per row */
    double *squares;               /* per group, and for one side */
    double *logarithm, *step, *former_step;
} search;

static int64_t group_of(const search *s, int32_t equation)
{
    return rm_from_base(s->context, s->c.group[equation]);
}

/* A group that was never checked has the logarithm 0. */
static int solve(const search *s)
{
    for (int32_t i = 0; i < s->equations; i++)
        s->values[i] = s->given[i] * (group_of(s, i) < 0 ? 1 : exp(-s->logarithm[group_of(s, i)]));
    int status;
    if ((status = rowmerge_set_weights(s->problem, ROWMERGE_EQUATION, s->values)) ||
        (status = rowmerge_analyze(s->problem)) || (status = rowmerge_factor(s->problem)))
        return status;
    return rowmerge_solve(s->problem, NULL);
}

/* Also notes the weights, in which gaps count as zero. */
static int sum_redundancy(const search *s)
{
    const rm_rows *rows = &s->input->given.rows;
    int status = rowmerge_final_weights(s->problem, s->values);
    for (int32_t i = 0, equation = 0; i < rows->count && !status; i++)
        s->root_weight[i] = rm_rows_is_constraint(rows, i) ? 0 : sqrt(s->values[equation++]);
    if (status || (status = rowmerge_redundancy(s->problem, s->values)))
        return status;
    memset(s->c.redundancy, 0, (size_t)s->c.groups * sizeof *s->c.redundancy);
    for (int32_t i = 0, equation = 0; i < rows->count; i++) {
        if (s->root_weight[i] > 0 && group_of(s, equation) >= 0)
            s->c.redundancy[group_of(s, equation)] += s->values[equation];
        equation += !rm_rows_is_constraint(rows, i);
    }
    return 0;
}

/* An equation's share of v' W v is v_i (W v)_i. */
static void add_squares(const search *s, const rm_view *view, const double *residual)
{
    const rm_rows *rows = &s->input->given.rows;
    for (int32_t i = 0, equation = 0; i < rows->count; i++)
        s->product[i] = rm_rows_is_constraint(rows, i) ? 0 : residual[equation++];
    rm_view_whiten(view, s->product);
    rm_input_decorrelate_transposed(&view->input, 1, s->product);
    for (int32_t i = 0, equation = 0; i < rows->count; i++) {
        if (s->product[i] != 0 && group_of(s, equation) >= 0)
            s->squares[group_of(s, equation)] += residual[equation] * s->product[i] / rows->sides;
        equation += !rm_rows_is_constraint(rows, i);
    }
}

static int measure(const search *s)
{
    rm_view view = {.context = s->context};
    int status;
    memset(s->squares, 0, (size_t)s->c.groups * sizeof *s->squares);
    if (!(status = solve(s)) && !(status = sum_redundancy(s)) &&
        !(status = rowmerge_residuals(s->problem, ROWMERGE_EQUATION, s->values)))
        status = rm_view_set(&view, s->input, s->root_weight);
    for (int64_t side = 0; side < s->input->given.rows.sides && !status; side++)
        add_squares(s, &view, s->values + side * s->equations);
    rm_view_release(&view);
    return status;
}

static double clamp(double x, double limit)
{
    return rm_larger(rm_smaller(x, limit), -limit);
}

/* Returns whether all groups have settled. One whose variance tends to zero loses its redundancy too. */
static bool find_steps(const search *s, bool first)
{
    bool settled = true;
    for (int32_t g = 0; g < s->c.groups; g++) {
        const bool checked = s->c.redundancy[g] > RM_LEAST_GROUP_REDUNDANCY;
        const double step = log(rm_larger(s->squares[g], 0) / s->c.redundancy[g]);
        if (first ? !checked || s->squares[g] == 0 : s->c.state[g] == RM_UNCHECKED)
            s->c.state[g] = RM_UNCHECKED;
        else if (!(step > 0) && (!checked || s->logarithm[g] < log(RM_LEAST_VARIANCE_FACTOR)))
            s->c.state[g] = RM_VANISHING;
        else
            s->c.state[g] = fabs(step) <= RM_VARIANCE_FACTOR_TOLERANCE ? RM_ESTIMATED : RM_UNSETTLED;
        const bool moves = s->c.state[g] == RM_ESTIMATED || s->c.state[g] == RM_UNSETTLED;
        s->former_step[g] = s->step[g];
        s->step[g] = !moves ? 0 : s->squares[g] > 0 ? clamp(step, log(RM_LONGEST_FACTOR_STEP)) : -1;
        settled = settled && s->c.state[g] != RM_UNSETTLED;
    }
    return settled;
}

static void extrapolate(const search *s)
{
    double length = 0, bend = DBL_MIN;
    for (int32_t g = 0; g < s->c.groups; g++) {
        length += s->former_step[g] * s->former_step[g];
        bend += (s->step[g] - s->former_step[g]) * (s->step[g] - s->former_step[g]);
    }
    const double alpha = rm_larger(rm_smaller(sqrt(length / bend), 1 / DBL_EPSILON), 1);
    double longest = 0;
    for (int32_t g = 0; g < s->c.groups; g++) {
        const double leap =
            (alpha - 1) * (2 * s->former_step[g] + (alpha + 1) * (s->step[g] - s->former_step[g]));
        s->former_step[g] = s->step[g] == 0 ? 0 : leap;
        longest = rm_larger(longest, fabs(s->former_step[g]));
    }
    for (int32_t g = 0; g < s->c.groups; g++)
        s->logarithm[g] += s->former_step[g] / rm_larger(longest / log(RM_LONGEST_FACTOR_LEAP), 1);
}

static int iterate(const search *s)
{
    for (int64_t iteration = 0;; iteration++) {
        const int status = measure(s);
        if (status || find_steps(s, iteration == 0) || iteration >= s->context->options.max_iterations)
            return status;
        for (int32_t g = 0; g < s->c.groups; g++)
            s->logarithm[g] += s->step[g];
        if (iteration % 3 == 2)
            extrapolate(s);
    }
}

int rm_variance_factors_find(const rm_context *context, rowmerge_problem *problem, const rm_input *input,
                             rm_components components)
{
    const rm_rows *rows = &input->given.rows;
    const int64_t groups = components.groups;
    rm_scratch scratch = {.context = context};
    search s = {context, problem, input, components, .equations = rows->count - rows->constraints};
    s.given = rm_scratch_take(&scratch, s.equations, sizeof *s.given);
    s.values = rm_scratch_take(&scratch, (int64_t)s.equations * rows->sides, sizeof *s.values);
    s.root_weight = rm_scratch_take(&scratch, rows->count, sizeof *s.root_weight);
    s.product = rm_scratch_take(&scratch, rows->count, sizeof *s.product);
    s.squares = rm_scratch_take(&scratch, groups, sizeof *s.squares);
    s.logarithm = rm_scratch_zeroed(&scratch, groups, sizeof *s.logarithm);
    s.step = rm_scratch_zeroed(&scratch, groups, sizeof *s.step);
    s.former_step = rm_scratch_zeroed(&scratch, groups, sizeof *s.former_step);
    int status = scratch.status;
    for (int32_t i = 0, equation = 0; i < rows->count && !status; i++)
        if (!rm_rows_is_constraint(rows, i))
            s.given[equation++] = rm_rows_root_weight(rows, i) * rm_rows_root_weight(rows, i);
    if (!status && (status = iterate(&s)) && rows->root_weight)
        rowmerge_set_weights(problem, ROWMERGE_EQUATION, s.given);
    for (int32_t g = 0; g < groups && !status; g++)
        components.factor[g] = components.state[g] == RM_UNCHECKED ? NAN : exp(s.logarithm[g]);
    rm_scratch_release(&scratch);
    return status;
}
