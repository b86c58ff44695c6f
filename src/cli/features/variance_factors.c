/* Variance components. x and all other results then use the corrected weights. */
#include <inttypes.h>
#include <math.h>

#include "cli/features/features.h"
#include "cli/input/kept.h"
#include "cli/output/summary.h"

enum { MOST_SHOWN = 10 };

static const cli_flag flags[] = {
    {"groups", FLAG_INPUT, FOR_RESULTS, "FILE",
     .help = "a group from 1 for each row of A, or 0: its\nvariances are scaled to fit its residuals"},
    {"variance-factors", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "each group's factor on its variances"},
    {"group-redundancy", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "each group's share of the degrees of freedom"},
    {0}};

static int check(cli_request *request)
{
    for (const cli_flag *flag = flags + 1; flag->name; flag++)
        if (cli_value(request, flag->name) && !cli_value(request, "groups"))
            return cli_fail(EXIT_BAD_USAGE, "--%s needs --groups", flag->name);
    return 0;
}

static int describe(cli_run *run)
{
    return cli_keep_groups(run, "groups", &(cli_groups){0});
}

static int adjust(cli_run *run)
{
    cli_groups groups;
    const int status = cli_keep_groups(run, "groups", &groups);
    if (status || !groups.group)
        return status;
    double *const factors = cli_result(run, "variance-factors", groups.count, 1);
    double *const redundancy = factors ? cli_result(run, "group-redundancy", groups.count, 1) : NULL;
    if (!redundancy)
        return EXIT_NO_ROOM;
    return cli_check(run->problem,
                     rowmerge_variance_factors(run->problem, groups.count, groups.group, factors, redundancy),
                     NULL);
}

static void summarize(const cli_run *run)
{
    const cli_kept *const factors = cli_find_result(run, "variance-factors");
    for (int64_t g = 0; factors && g < factors->array.rows && g < MOST_SHOWN; g++) {
        const double factor = factors->array.values[g];
        cli_put(g ? "" : "Variances", "group %" PRId64, g + 1);
        if (isnan(factor))
            cli_put(NULL, " as given");
        else
            cli_put(NULL, " times %.4g", factor);
        cli_put(NULL, ", with the redundancy %.1f\n",
                cli_find_result(run, "group-redundancy")->array.values[g]);
    }
    if (factors && factors->array.rows > MOST_SHOWN)
        cli_put("", "and %" PRId64 " more groups\n", factors->array.rows - MOST_SHOWN);
}

const cli_feature cli_variance_factors_feature = {
    NULL, flags, RELEASE_1_1, .check = check, .describe = describe, .adjust = adjust, .summarize = summarize};
