/* Products and solves with the factor. */
#include <string.h>

#include "cli/features/features.h"
#include "cli/input/kept.h"

static const cli_flag flags[] = {
    {"apply", FLAG_VALUE, FOR_RESULTS, "NAME",
     .help = "an operator of the factor: cofactors,\nsolve-transposed, r-inverse,\nr-inverse-transposed, q "
             "or q-transposed"},
    {"operand", FLAG_INPUT, FOR_RESULTS, "FILE", .help = "the columns that it is applied to"},
    {"product", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the result"},
    {0}};

/* Rows of R are neither unknowns nor equations, and so have no names. */
static const struct {
    const char *name;
    int in, out;
    bool named;
} operations[] = {[ROWMERGE_QXX] = {"cofactors", PER_UNKNOWN, PER_UNKNOWN, true},
                  [ROWMERGE_SOLVE_TRANSPOSED] = {"solve-transposed", PER_UNKNOWN, PER_EQUATION, true},
                  [ROWMERGE_R_INVERSE] = {"r-inverse", PER_UNKNOWN, PER_UNKNOWN, true},
                  [ROWMERGE_R_INVERSE_TRANSPOSED] = {"r-inverse-transposed", PER_UNKNOWN, PER_UNKNOWN, false},
                  [ROWMERGE_Q] = {"q", PER_EQUATION, PER_EQUATION, true},
                  [ROWMERGE_Q_TRANSPOSED] = {"q-transposed", PER_EQUATION, PER_EQUATION, false}};

static int operation_of(const cli_request *request)
{
    const char *const name = cli_value(request, "apply");
    for (int k = 0; name && k < (int)(sizeof operations / sizeof *operations); k++)
        if (strcmp(name, operations[k].name) == 0)
            return k;
    return -1;
}

static int check(cli_request *request)
{
    const int given =
        !!cli_value(request, "apply") + !!cli_value(request, "operand") + !!cli_value(request, "product");
    if (given == 0)
        return 0;
    if (given < 3)
        return cli_fail(EXIT_BAD_USAGE, "--apply, --operand and --product go together");
    if (operation_of(request) < 0)
        return cli_fail(
            EXIT_BAD_USAGE,
            "--apply takes cofactors, solve-transposed, r-inverse, r-inverse-transposed, q or q-transposed");
    return operation_of(request) >= ROWMERGE_Q
               ? cli_request_set(request, (cli_setting){"keep_q", "1", "apply"})
               : 0;
}

static int describe(cli_run *run)
{
    const int operation = operation_of(run->request);
    return operation < 0
               ? 0
               : cli_keep_array(run, "operand", operations[operation].in, MAY_BE_WIDE, &(cli_array){0});
}

static int results(cli_run *run)
{
    const int operation = operation_of(run->request);
    cli_array in;
    const int status =
        operation < 0 ? 0 : cli_keep_array(run, "operand", operations[operation].in, MAY_BE_WIDE, &in);
    if (status || operation < 0)
        return status;
    const int per = operations[operation].out;
    double *const out = cli_result(
        run, "product", operations[operation].named ? per : cli_count(run->problem, per), in.columns);
    return out ? cli_check(run->problem, rowmerge_apply(run->problem, operation, in.columns, in.values, out),
                           NULL)
               : EXIT_NO_ROOM;
}

const cli_feature cli_operators_feature = {
    NULL, flags, RELEASE_1_1, .check = check, .describe = describe, .results = results};
