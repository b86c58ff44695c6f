/* The analysis of an adjustment: derived quantities, detectable biases and their effects, and tests of
 * groups. */
#include <inttypes.h>
#include <math.h>

#include "api/figures.h"
#include "api/questions.h"
#include "base/scratch.h"

static rm_row function_at(const void *data, int32_t i)
{
    return rm_batch_row(data, i);
}

static int find_functions(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    return rm_statistics_functions(context, problem->statistics, data);
}

int rowmerge_function_cofactors(rowmerge_problem *problem, int64_t functions, int64_t size,
                                const int64_t *start, const int64_t *column, const double *value,
                                double *cofactors, int64_t *undetermined)
{
    RM_PUBLIC_ENTRY();
    rm_arrays entries = {.start = start, .column = column, .value = value};
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status || (status = rm_check_count(problem, 2, "functions", functions, INT32_MAX - 1)) ||
        functions == 0)
        return status;
    if (size < 1 || functions % size != 0)
        return rm_bad_argument(problem, 3, "size", "does not divide the number of functions");
    if ((status = rm_check_compressed(problem, 4, functions, false, &entries)) ||
        (status = rm_check_array(problem, 7, "cofactors", cofactors, functions)))
        return status;
    const rm_context *context = &problem->context;
    rm_batch batch;
    rm_functions f = {(int32_t)functions, (int32_t)size, &batch, function_at, .cofactors = cofactors};
    status = rm_batch_from_entries(
        context, &(rm_row_span){"function", 0, f.count, problem->input.given.rows.columns}, &entries, &batch);
    f.undetermined = status ? NULL : rm_allocate(context, functions, sizeof *f.undetermined);
    if (status == 0)
        status = f.undetermined ? rm_handle_ask(problem, find_functions, &f) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; status == 0 && undetermined && i < functions; i++)
        undetermined[i] = f.undetermined[i];
    rm_free(context, f.undetermined);
    rm_batch_release(context, &batch);
    return rm_handle_leave(problem, status);
}

static int find_residual_variances(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    return rm_statistics_residual_variances(context, problem->statistics, ((rm_table *)data)->values);
}

int rowmerge_residual_variances(rowmerge_problem *problem, double *variances)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "variances", variances, rm_handle_equations(problem));
    return status ? status
                  : rm_handle_tabulate(problem, find_residual_variances, (rm_table){.values = variances});
}

/* What a standard normal variable exceeds with this probability, by bisection. */
static double normal_quantile(double probability)
{
    double low = -40, high = 40;
    for (int step = 0; step < 64; step++) {
        const double middle = (low + high) / 2;
        *(erfc(middle / sqrt(2)) > 2 * probability ? &low : &high) = middle;
    }
    return low;
}

/* Baarda's delta: how far a blunder must shift w to be found by a two-sided test with the given power. */
static int find_shift(const rowmerge_problem *problem, double level, double power, double *shift)
{
    if (!(level > 0 && level < 1))
        return rm_bad_argument(problem, 2, "level", "is not between 0 and 1");
    if (!(power > level && power < 1))
        return rm_bad_argument(problem, 3, "power", "is not between the level and 1");
    *shift = normal_quantile(level / 2) + normal_quantile(1 - power);
    return 0;
}

static int find_biases(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    const rm_table *table = data;
    return rm_statistics_detectable_bias(context, problem->statistics, table->parameter, table->values);
}

int rowmerge_detectable_bias(rowmerge_problem *problem, double level, double power, double *bias)
{
    RM_PUBLIC_ENTRY();
    rm_table table = {.values = bias, .exact = INFINITY};
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status || (status = find_shift(problem, level, power, &table.parameter)) ||
        (status = rm_check_array(problem, 4, "bias", bias, rm_handle_equations(problem))))
        return status;
    return rm_handle_tabulate(problem, find_biases, table);
}

typedef struct {
    int64_t count;
    const int64_t *equation;
    const double *bias; /* per equation */
    double *effect;
    int64_t *unknown;
} effects;

static void note_effect(const rowmerge_problem *problem, const effects *e, int64_t k, const double *x)
{
    const rm_context *context = &problem->context;
    int64_t worst = -1;
    for (int64_t j = 0; j < problem->input.given.rows.columns; j++)
        worst = fabs(x[j]) > (worst < 0 ? 0 : fabs(x[worst])) ? j : worst;
    e->effect[k] = worst < 0 ? 0 : x[worst] * e->bias[rm_from_base(context, e->equation[k])];
    if (e->unknown)
        e->unknown[k] = worst + context->options.index_base;
}

/* The solver's verdict is on x relative to itself, which says nothing where an equation moves no unknown. */
static int find_effects(rowmerge_problem *problem, void *data)
{
    const effects *e = data;
    const rm_context *context = &problem->context;
    const rowmerge_problem *linear = rm_handle_linear(problem);
    const int64_t m = rm_handle_equations(linear), n = problem->input.given.rows.columns;
    const int64_t most = rm_least(RM_SIDES_AT_ONCE, e->count);
    rm_scratch scratch = {.context = context};
    double *b = rm_scratch_zeroed(&scratch, m * most, sizeof *b),
           *x = rm_scratch_take(&scratch, n * most, sizeof *x);
    int status = scratch.status;
    for (int64_t first = 0; status == 0 && first < e->count; first += most) {
        const int64_t sides = rm_least(most, e->count - first);
        for (int64_t s = 0; s < sides; s++)
            b[s * m + rm_from_base(context, e->equation[first + s])] = 1;
        status = rowmerge_solve_for(linear, sides, b, NULL, x, NULL);
        if (status && status != ROWMERGE_UNTRUSTWORTHY)
            break;
        for (int64_t s = 0; s < sides; s++) {
            b[s * m + rm_from_base(context, e->equation[first + s])] = 0;
            note_effect(problem, e, first + s, x + s * n);
        }
        status = rm_progress_advance(context, (double)sides / (double)e->count);
    }
    rm_scratch_release(&scratch);
    return status;
}

int rowmerge_bias_effects(rowmerge_problem *problem, double level, double power, int64_t count,
                          const int64_t *equation, double *effect, int64_t *unknown)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status || (status = rm_check_count(problem, 4, "count", count, INT64_MAX)) ||
        (status = rm_check_array(problem, 5, "equation", equation, count)) ||
        (status = rm_check_array(problem, 6, "effect", effect, count)) ||
        (status = rm_check_indices(problem, "equation", equation, count, rm_handle_equations(problem))))
        return status;
    double *bias = rm_allocate(&problem->context, rm_handle_equations(problem), sizeof *bias);
    status = bias ? rowmerge_detectable_bias(problem, level, power, bias) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0)
        status = rm_handle_run(problem, RM_STEP_STATISTICS, find_effects,
                               &(effects){count, equation, bias, effect, unknown});
    rm_free(&problem->context, bias);
    return rm_handle_leave(problem, status);
}

int rm_check_groups(const rowmerge_problem *problem, int64_t groups, const int64_t *group)
{
    const int64_t m = rm_handle_equations(problem), base = problem->context.options.index_base;
    int status = rm_check_count(problem, 2, "groups", groups, INT32_MAX - 2);
    if (status == 0)
        status = rm_check_array(problem, 3, "group", group, m);
    for (int64_t i = 0; status == 0 && i < m; i++)
        if (group[i] < base - 1 || group[i] >= groups + base)
            return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                           "equation %" PRId64 " has the group %" PRId64 ", outside %" PRId64 " .. %" PRId64,
                           i + base, group[i], base - 1, groups - 1 + base);
    return status;
}

static int test_groups(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    double *residuals;
    int status = rm_handle_weighted_residuals(context, problem, &residuals, NULL);
    if (status == 0)
        status = rm_statistics_test_groups(context, problem->statistics, residuals, *(rm_group_query *)data);
    rm_free(context, residuals);
    return status;
}

int rowmerge_test_groups(rowmerge_problem *problem, int64_t groups, const int64_t *group, double *statistic,
                         int64_t *freedom, double *probability)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status || (status = rm_handle_require_one_factor(problem, __func__)) ||
        (status = rm_check_groups(problem, groups, group)))
        return status;
    const int64_t count = groups * problem->input.given.rows.sides;
    if ((status = rm_check_array(problem, 4, "statistic", statistic, count)) ||
        (status = rm_check_array(problem, 5, "freedom", freedom, groups)))
        return status;
    rm_group_query query = {(int32_t)groups, (int32_t)rm_handle_equations(problem), group, statistic,
                            freedom};
    status = rm_handle_ask(problem, test_groups, &query);
    for (int64_t k = 0; status == 0 && probability && k < count; k++)
        probability[k] =
            freedom[k % groups] > 0 ? rm_chi_square_tail(statistic[k], (double)freedom[k % groups]) : 1;
    return status;
}
