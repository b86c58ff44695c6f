#include "cli/output/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void cli_put(const char *heading, const char *format, ...)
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
            cli_put(k ? NULL : "Problem", "%s%" PRId64 " %s%s", k ? ", " : "", count, parts[k][1],
                    cli_plural(count));
    }
    cli_put(NULL, "\n");
    cli_put("Rank", "%" PRId64 "%s", cli_integer(problem, "rank"),
            cli_integer(problem, "nullity") == 0 ? " (full)" : "");
    if (cli_integer(problem, "constraints") > 0)
        cli_put(NULL, ", of the constraints %" PRId64, cli_integer(problem, "constraint_rank"));
    const double condition = cli_real(problem, "condition");
    if (condition >= 99 && condition < 1e4) /* 230 reads better than 2.3e+02 */
        cli_put(NULL, ", condition about %.0f", 10 * round(condition / 10));
    else if (!isnan(condition))
        cli_put(NULL, ", condition about %.2g", condition);
    cli_put(NULL, "\n");
}

static void print_fit(const rowmerge_problem *problem)
{
    const int64_t freedom = cli_integer(problem, "degrees_of_freedom");
    cli_put("Fit", "residual norm %.6g, %" PRId64 " degree%s of freedom", cli_real(problem, "residual_norm"),
            freedom, cli_plural(freedom));
    if (!isnan(cli_real(problem, "sigma0")))
        cli_put(NULL, ", sigma0 %.6g", cli_real(problem, "sigma0"));
    cli_put(NULL, "\n");
}

static void print_cost(const cli_run *run)
{
    double total = 0;
    for (int stage = 0; stage < TIME_COUNT; stage++)
        total += run->seconds[stage];
    const int64_t threads = cli_integer(run->problem, "threads");
    const double megabytes = (double)cli_integer(run->problem, "peak_bytes") / 1e6;
    cli_put("Cost", "%.3f s (analyze %.3f, factor %.3f, solve %.3f), %" PRId64 " thread%s, %.*f MB\n", total,
            run->seconds[TIME_ANALYZE], run->seconds[TIME_FACTOR], run->seconds[TIME_SOLVE], threads,
            cli_plural(threads), megabytes < 1 ? 3 : 1, megabytes);
}

void cli_print_summary(const cli_run *run)
{
    print_sizes(run->problem);
    print_fit(run->problem);
    for (const cli_feature *const *feature = run->request->program->features; *feature; feature++)
        if ((*feature)->summarize)
            (*feature)->summarize(run);
    print_cost(run);
}
