/* The precision of derived quantities, detectable biases, and tests of groups. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/features/features.h"
#include "cli/input/arrays.h"
#include "cli/input/kept.h"
#include "cli/output/summary.h"

static const cli_flag flags[] = {
    {"residual-variances", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "the diagonal of the residuals' cofactors"},
    {"detectable-bias", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "the least blunder that each equation's test\nfinds"},
    {"bias-effects", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "for each such blunder: its largest change of\nan unknown, and that unknown"},
    {"test-level", FLAG_VALUE, FOR_RESULTS, "P", .help = "the test's share of false alarms (0.001)"},
    {"test-power", FLAG_VALUE, FOR_RESULTS, "P", .help = "the share of such blunders that it finds (0.8)"},
    {"test-groups", FLAG_INPUT, FOR_RESULTS, "FILE", .help = "a group from 1 for each row of A, or 0"},
    {"group-tests", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "for each of those groups: degrees of freedom,\nchi-square and its probability"},
    {"functions", FLAG_INPUT, FOR_RESULTS, "FILE", .help = "a matrix F of linear functions of x"},
    {"function-variances", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the diagonal of F Q F'"},
    {"function-cofactors", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the whole of F Q F'"},
    {"function-block", FLAG_VALUE, FOR_RESULTS, "N", .help = "or only its diagonal blocks of this size"},
    {0}};

static const char *const figures[] = {"log_determinant", NULL};

/* NaN if the flag's value is not a number. */
static double number_of(const cli_request *request, const char *flag, double otherwise)
{
    const char *const text = cli_value(request, flag);
    char *end = NULL;
    const double number = text ? strtod(text, &end) : otherwise;
    return text && (end == text || *end) ? NAN : number;
}

static double level_of(const cli_request *request)
{
    return number_of(request, "test-level", 0.001);
}

static double power_of(const cli_request *request)
{
    return number_of(request, "test-power", 0.8);
}

static int check(cli_request *request)
{
    static const char *const needs[][2] = {{"function-variances", "functions"},
                                           {"function-cofactors", "functions"},
                                           {"function-block", "function-cofactors"},
                                           {"group-tests", "test-groups"}};
    for (size_t k = 0; k < sizeof needs / sizeof *needs; k++)
        if (cli_value(request, needs[k][0]) && !cli_value(request, needs[k][1]))
            return cli_fail(EXIT_BAD_USAGE, "--%s needs --%s", needs[k][0], needs[k][1]);
    if (cli_value(request, "functions") && !cli_value(request, "function-variances") &&
        !cli_value(request, "function-cofactors"))
        return cli_fail(EXIT_BAD_USAGE, "--functions needs --function-variances or --function-cofactors");
    const double block = number_of(request, "function-block", 1);
    if (!(block >= 1 && block <= INT32_MAX && block == floor(block)))
        return cli_fail(EXIT_BAD_USAGE, "--function-block must be a whole number from 1 on");
    if (!(level_of(request) > 0 && level_of(request) < power_of(request) && power_of(request) < 1))
        return cli_fail(EXIT_BAD_USAGE,
                        "--test-level and --test-power must be numbers with 0 < level < power < 1");
    return 0;
}

static int64_t block_of(const cli_run *run, const cli_sparse *f)
{
    return (int64_t)number_of(run->request, "function-block", f->rows > 0 ? (double)f->rows : 1);
}

static int read_inputs(cli_run *run, cli_sparse *f, cli_groups *groups)
{
    int status = cli_keep_sparse(run, "functions", PER_UNKNOWN, f);
    if (!status && f->rows % block_of(run, f) != 0)
        return cli_fail(EXIT_BAD_INPUT, "%s has %" PRId64 " rows, which --function-block does not divide",
                        cli_shown(cli_value(run->request, "functions")), f->rows);
    return status ? status : cli_keep_groups(run, "test-groups", groups);
}

/* Faults of the files show before the solve. */
static int describe(cli_run *run)
{
    return read_inputs(run, &(cli_sparse){0}, &(cli_groups){0});
}

static void note_undetermined(const int64_t *marks, int64_t functions)
{
    int64_t count = 0, first = 0;
    for (int64_t i = functions - 1; i >= 0; i--) {
        count += marks[i];
        first = marks[i] ? i : first;
    }
    if (count > 0)
        cli_say("note",
                "the rows do not determine %" PRId64 " of the %" PRId64
                " functions, first that in row %" PRId64 "; their variances belong to the chosen datum",
                count, functions, first + 1);
}

/* The library's blocks lie side by side, and the file's one below the other. */
static int find_functions(cli_run *run, const char *flag, const cli_sparse *f, int64_t size, bool noted)
{
    if (!cli_value(run->request, flag))
        return 0;
    double *const stacked = cli_result(run, flag, f->rows, size), *const blocks =
                                                                      stacked
                                                                          ? cli_allocate(f->rows, size + 1)
                                                                          : NULL;
    if (!blocks)
        return EXIT_NO_ROOM;
    int64_t *const marks = (void *)(blocks + f->rows * size);
    const int status = cli_check(run->problem,
                                 rowmerge_function_cofactors(run->problem, f->rows, size, f->start, f->column,
                                                             f->value, blocks, marks),
                                 NULL);
    for (int64_t at = 0; at < f->rows * size; at++)
        stacked[at % size * f->rows + at / size] = blocks[at];
    if (!status && noted)
        note_undetermined(marks, f->rows);
    cli_free(blocks);
    return status;
}

static int find_biases(cli_run *run)
{
    if (!cli_value(run->request, "detectable-bias"))
        return 0;
    double *const bias = cli_result(run, "detectable-bias", PER_EQUATION, 1);
    return bias ? cli_check(run->problem,
                            rowmerge_detectable_bias(run->problem, level_of(run->request),
                                                     power_of(run->request), bias),
                            NULL)
                : EXIT_NO_ROOM;
}

static int find_effects(cli_run *run)
{
    if (!cli_value(run->request, "bias-effects"))
        return 0;
    const int64_t m = cli_count(run->problem, PER_EQUATION);
    double *const effect = cli_result(run, "bias-effects", PER_EQUATION, 2);
    int64_t *const equation = effect ? cli_allocate(m, 2) : NULL;
    if (!equation)
        return EXIT_NO_ROOM;
    for (int64_t i = 0; i < m; i++)
        equation[i] = i + 1;
    const int status = rowmerge_bias_effects(run->problem, level_of(run->request), power_of(run->request), m,
                                             equation, effect, equation + m);
    for (int64_t i = m; i < 2 * m; i++)
        effect[i] = (double)equation[i];
    cli_free(equation);
    return cli_check(run->problem, status, NULL);
}

static int test_groups(cli_run *run, cli_groups groups)
{
    if (!groups.group)
        return 0;
    const int64_t count = groups.count, sides = cli_integer(run->problem, "sides");
    double *const table = cli_result(run, "group-tests", count, 1 + 2 * sides);
    int64_t *const freedom = table ? cli_allocate(count, 1) : NULL;
    if (!freedom)
        return EXIT_NO_ROOM;
    const int status = rowmerge_test_groups(run->problem, count, groups.group, table + count, freedom,
                                            table + (1 + sides) * count);
    for (int64_t g = 0; g < count; g++)
        table[g] = (double)freedom[g];
    cli_free(freedom);
    return cli_check(run->problem, status, NULL);
}

static int results(cli_run *run)
{
    cli_sparse f = {0};
    cli_groups groups = {0};
    int status;
    if ((status = read_inputs(run, &f, &groups)) ||
        (status = cli_fetch(run, "residual-variances", PER_EQUATION, 1, rowmerge_residual_variances)) ||
        (status = find_biases(run)) || (status = find_effects(run)) || (status = test_groups(run, groups)) ||
        (status = find_functions(run, "function-variances", &f, 1, true)))
        return status;
    return find_functions(run, "function-cofactors", &f, block_of(run, &f),
                          !cli_value(run->request, "function-variances"));
}

static void summarize(const cli_run *run)
{
    const cli_kept *const tests = cli_find_result(run, "group-tests");
    if (!tests || tests->array.rows == 0 || tests->array.columns == 1)
        return;
    const int64_t groups = tests->array.rows, count = groups * (tests->array.columns / 2);
    const double *const statistic = tests->array.values + groups, *const probability = statistic + count;
    int64_t worst = 0, failed = 0;
    for (int64_t k = 0; k < count; k++) {
        failed += probability[k] < level_of(run->request);
        if (probability[k] < probability[worst] ||
            (probability[k] == probability[worst] && statistic[k] > statistic[worst]))
            worst = k;
    }
    cli_put("Groups", "%" PRId64 " fail%s at the level %g; the worst is group %" PRId64 ", with p = %.2g\n",
            failed, failed == 1 ? "s" : "", level_of(run->request), worst % groups + 1, probability[worst]);
}

const cli_feature cli_adjustment_feature = {
    "Analysis of the adjustment", flags, RELEASE_1_1, figures, check, describe, results,
    .summarize = summarize};
