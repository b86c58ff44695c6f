/* The few lines on standard error that tell how a run went. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "cli/output/results.h"

enum { MOST_SUSPECTS = 5, MOST_UNCONTROLLED = 10 };
static const double test_level = 0.05;       /* of the two-sided chi-square test */
static const double suspect_residual = 3.29; /* a standard normal variable exceeds this once in a thousand */

/* Starts a line under a heading; without one, it goes on with the current line. */
__attribute__((format(printf, 2, 3))) static void put(const char *heading, const char *format, ...)
{
    if (heading)
        (void)fprintf(stderr, "%-13s", heading);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
}

static void print_sizes(const rowmerge_problem *problem)
{
    static const char *const parts[][2] = {{"rows", "equation"},
                                           {"columns", "unknown"},
                                           {"constraints", "constraint"},
                                           {"dense_rows", "dense row"},
                                           {"sides", "right-hand side"}};
    static const int64_t least_told[] = {0, 0, 1, 1, 2};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) {
        const int64_t count = cli_integer(problem, parts[k][0]);
        if (count >= least_told[k])
            put(k ? NULL : "Problem", "%s%" PRId64 " %s%s", k ? ", " : "", count, parts[k][1],
                cli_plural(count));
    }
    put(NULL, "\n");
    put("Rank", "%" PRId64 "%s", cli_integer(problem, "rank"),
        cli_integer(problem, "nullity") == 0 ? " (full)" : "");
    if (cli_integer(problem, "constraints") > 0)
        put(NULL, ", of the constraints %" PRId64, cli_integer(problem, "constraint_rank"));
    const double condition = cli_real(problem, "condition");
    if (condition >= 99 && condition < 1e4) /* 230 reads better than 2.3e+02 */
        put(NULL, ", condition about %.0f", 10 * round(condition / 10));
    else if (!isnan(condition))
        put(NULL, ", condition about %.2g", condition);
    put(NULL, "\n");
}

static void print_fit(const rowmerge_problem *problem)
{
    const int64_t freedom = cli_integer(problem, "degrees_of_freedom");
    put("Fit", "residual norm %.6g, %" PRId64 " degree%s of freedom", cli_real(problem, "residual_norm"),
        freedom, cli_plural(freedom));
    if (!isnan(cli_real(problem, "sigma0")))
        put(NULL, ", sigma0 %.6g", cli_real(problem, "sigma0"));
    put(NULL, "\n");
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
    put("Chi-square", "%.6g, p = %.2g; the %g%% test %s\n", cli_real(problem, "chi_square"), probability,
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

static void print_suspects(const cli_run *run)
{
    const cli_array *const standardised = &run->arrays[OUTPUT_STANDARDISED];
    int64_t top[MOST_SUSPECTS], beyond = 0;
    int count = 0;
    for (int64_t k = 0; k < standardised->rows * standardised->columns; k++) {
        beyond += fabs(standardised->values[k]) > suspect_residual;
        if (standardised->values[k] != 0)
            rank_place(standardised->values, k, top, &count);
    }
    if (count > 0)
        put("Suspects", "%" PRId64 " standardised residual%s beyond %g; the largest are\n", beyond,
            cli_plural(beyond), suspect_residual);
    for (int k = 0; k < count; k++) {
        put("", "%+10.3g  in row %" PRId64, standardised->values[top[k]], top[k] % standardised->rows + 1);
        if (standardised->columns > 1)
            put(NULL, " of right-hand side %" PRId64, top[k] / standardised->rows + 1);
        put(NULL, "\n");
    }
}

static void print_uncontrolled(const int64_t *flags, int64_t rows)
{
    int64_t count = 0;
    for (int64_t i = 0; i < rows; i++) {
        if (!flags[i] || count++ >= MOST_UNCONTROLLED)
            continue;
        if (count == 1)
            put("Uncontrolled", "no redundancy, so a blunder cannot show, in row %" PRId64, i + 1);
        else
            put(NULL, ", %" PRId64, i + 1);
    }
    if (count > MOST_UNCONTROLLED)
        put(NULL, " and %" PRId64 " more", count - MOST_UNCONTROLLED);
    if (count > 0)
        put(NULL, "\n");
}

static void print_cost(const cli_run *run)
{
    double total = 0;
    for (int stage = 0; stage < TIME_COUNT; stage++)
        total += run->seconds[stage];
    const int64_t threads = cli_integer(run->problem, "threads");
    const double megabytes = (double)cli_integer(run->problem, "peak_bytes") / 1e6;
    put("Cost", "%.3f s (analyze %.3f, factor %.3f, solve %.3f), %" PRId64 " thread%s, %.*f MB\n", total,
        run->seconds[TIME_ANALYZE], run->seconds[TIME_FACTOR], run->seconds[TIME_SOLVE], threads,
        cli_plural(threads), megabytes < 1 ? 3 : 1, megabytes);
}

void cli_print_summary(const cli_run *run)
{
    print_sizes(run->problem);
    print_fit(run->problem);
    /* Without weights or a wish for statistics, nobody has claimed that the variances are 1. */
    if (run->uncontrolled || run->request->input[INPUT_WEIGHTS] || run->request->input[INPUT_COVARIANCE])
        print_chi_square(run->problem);
    if (run->uncontrolled) {
        print_suspects(run);
        print_uncontrolled(run->uncontrolled, cli_integer(run->problem, "rows"));
    }
    print_cost(run);
}
