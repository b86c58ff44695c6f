/* The datum, and the orders of rows and unknowns that the user gives. */
#include "cli/features/features.h"
#include "cli/input/arrays.h"

static const cli_flag flags[] = {
    {"datum", FLAG_INPUT, FOR_MODEL, "FILE",
     .help = "0 or 1 for each unknown: the norm is first\nminimised over those marked 1"},
    {"labels", FLAG_INPUT, FOR_MODEL, "FILE",
     .help = "a whole number for each row of A; rows are\nmerged in the order of their labels"},
    {"column-order", FLAG_INPUT, FOR_MODEL, "FILE", .help = "the unknowns, in the order of elimination"},
    {0}};

static int check(cli_request *request)
{
    if (cli_value(request, "column-order") && cli_request_setting(request, "ordering"))
        return cli_fail(EXIT_BAD_USAGE, "--column-order takes the place of --ordering; give one of them");
    if (cli_value(request, "labels") && !cli_request_setting(request, "row_order"))
        return cli_request_set(request, (cli_setting){"row_order", "label", "labels"});
    return 0;
}

static int set_labels(rowmerge_problem *problem, const int64_t *labels)
{
    return rowmerge_set_labels(problem, ROWMERGE_EQUATION, labels);
}

static int describe(cli_run *run)
{
    const int64_t unknowns = cli_count(run->problem, PER_UNKNOWN);
    int status = cli_give_integers(run, "datum", PER_UNKNOWN, 0, 1, rowmerge_set_datum);
    if (!status)
        status =
            cli_give_integers(run, "labels", PER_EQUATION, -CLI_MOST_INTEGER, CLI_MOST_INTEGER, set_labels);
    return status
               ? status
               : cli_give_integers(run, "column-order", PER_UNKNOWN, 1, unknowns, rowmerge_set_column_order);
}

const cli_feature cli_unknowns_feature = {NULL, flags, RELEASE_1_0, .check = check, .describe = describe};
