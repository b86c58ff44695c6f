/* Variances, redundancy numbers and standardised residuals, and what the summary concludes from them. */
#include <inttypes.h>
#include <math.h>

#include "cli/features/features.h"
#include "cli/output/summary.h"

enum { MOST_SUSPECTS = 5, MOST_UNCONTROLLED = 10 };
static const double test_level = 0.05;       /* of the two-sided chi-square test */
static const double suspect_residual = 3.29; /* a standard normal variable exceeds this once in a thousand */

static const cli_flag flags[] = {
    {"variances", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the diagonal of x's cofactor matrix"},
    {"redundancy", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "each equation's redundancy number"},
    {"standardised-residuals", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "each residual over its standard deviation"},
    {"standardized-residuals", FLAG_SYNONYM, .key = "standardised-residuals"},
    {0}};

static int test_residuals(cli_run *run)
{
    double *const standardised =
        cli_result(run, "standardised-residuals", PER_EQUATION, cli_integer(run->problem, "sides"));
    void *const uncontrolled = standardised ? cli_result(run, "uncontrolled", PER_EQUATION, 1) : NULL;
    if (!uncontrolled)
        return EXIT_NO_ROOM;
    return cli_check(run->problem, rowmerge_standardized_residuals(run->problem, standardised, uncontrolled),
                     NULL);
}

static int results(cli_run *run)
{
    int status = cli_fetch(run, "variances", PER_UNKNOWN, 1, rowmerge_variances);
    status = status ? status : cli_fetch(run, "redundancy", PER_EQUATION, 1, rowmerge_redundancy);
    if (!status && cli_value(run->request, "variances") && cli_integer(run->problem, "nullity") > 0)
        cli_say("note",
                "the variances of undetermined unknowns belong to the chosen datum, the least norm over %s; "
                "they do not say how well the rows determine those",
                cli_integer(run->problem, "datum_defect") < 0 ? "all unknowns" : "the marked unknowns");
    /* Whoever asks for statistics is also told of suspect and uncontrolled observations. */
    bool asked = false;
    for (const cli_flag *flag = flags; flag->name; flag++)
        asked |= cli_value(run->request, flag->name) != NULL;
    return status || !asked ? status : test_residuals(run);
}

static void print_chi_square(const rowmerge_problem *problem)
{
    const double probability = cli_real(problem, "chi_square_probability");
    if (isnan(probability))
        return;
    const char *const verdict =
        probability < test_level / 2       ? "fails: the residuals are larger than the weights imply"
        : probability > 1 - test_level / 2 ? "fails: the residuals are smaller than the weights imply"
                                           : "passes";
    cli_put("Chi-square", "%.6g, p = %.2g; the %g%% test %s\n", cli_real(problem, "chi_square"), probability,
            100 * test_level, verdict);
}

/* Offers a place to those in `top`, which keeps the ones whose values are largest in size, in order. */
static void rank_place(const double *values, int64_t place, int64_t *top, int *count)
{
    int k = *count;
    *count += k < MOST_SUSPECTS;
    for (; k > 0 && fabs(values[place]) > fabs(values[top[k - 1]]); k--)
        if (k < MOST_SUSPECTS)
            top[k] = top[k - 1];
    if (k < MOST_SUSPECTS)
        top[k] = place;
}

static void print_suspects(const rowmerge_problem *problem, const cli_array *standardised)
{
    int64_t top[MOST_SUSPECTS], beyond = 0;
    int count = 0;
    for (int64_t k = 0; k < standardised->rows * standardised->columns; k++) {
        beyond += fabs(standardised->values[k]) > suspect_residual;
        if (standardised->values[k] != 0)
            rank_place(standardised->values, k, top, &count);
    }
    if (count > 0)
        cli_put("Suspects", "%" PRId64 " standardised residual%s beyond %g; the largest are\n", beyond,
                cli_plural(beyond), suspect_residual);
    for (int k = 0; k < count; k++) {
        cli_put("", "%+10.3g  in row %s", standardised->values[top[k]],
                cli_label_of(problem, PER_EQUATION, top[k] % standardised->rows).text);
        if (standardised->columns > 1)
            cli_put(NULL, " of right-hand side %" PRId64, top[k] / standardised->rows + 1);
        cli_put(NULL, "\n");
    }
}

static void print_uncontrolled(const rowmerge_problem *problem, const int64_t *marks, int64_t rows)
{
    int64_t count = 0;
    for (int64_t i = 0; i < rows; i++) {
        if (!marks[i] || count++ >= MOST_UNCONTROLLED)
            continue;
        if (count == 1)
            cli_put("Uncontrolled", "no redundancy, so a blunder cannot show, in row %s",
                    cli_label_of(problem, PER_EQUATION, i).text);
        else
            cli_put(NULL, ", %s", cli_label_of(problem, PER_EQUATION, i).text);
    }
    if (count > MOST_UNCONTROLLED)
        cli_put(NULL, " and %" PRId64 " more", count - MOST_UNCONTROLLED);
    if (count > 0)
        cli_put(NULL, "\n");
}

static void summarize(const cli_run *run)
{
    const cli_kept *const standardised = cli_find_result(run, "standardised-residuals");
    /* Without weights or a wish for statistics, nobody has claimed that the variances are 1. */
    if (standardised || cli_value(run->request, "weights") || cli_value(run->request, "covariance"))
        print_chi_square(run->problem);
    if (!standardised)
        return;
    print_suspects(run->problem, &standardised->array);
    print_uncontrolled(run->problem, (void *)cli_find_result(run, "uncontrolled")->array.values,
                       standardised->array.rows);
}

const cli_feature cli_statistics_feature = {
    .flags = flags, .release = RELEASE_1_0, .results = results, .summarize = summarize};
