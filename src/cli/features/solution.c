/* x, its residuals and the null space. */
#include "cli/features/features.h"
#include "cli/run.h"

static const cli_flag flags[] = {
    {"output", FLAG_OUTPUT, FOR_OUTPUT, "FILE", "x; standard output by default", .letter = 'o'},
    {"residuals", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "A x - b"},
    {"null-space", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "an orthonormal basis of the null space"},
    {0}};

static const char *const figures[] = {"version",
                                      "rows",
                                      "columns",
                                      "sides",
                                      "constraints",
                                      "entries",
                                      "dense_rows",
                                      "rank",
                                      "nullity",
                                      "constraint_rank",
                                      "datum_defect",
                                      "residual_norm",
                                      "constraint_residual_norm",
                                      "degrees_of_freedom",
                                      "sigma0",
                                      "chi_square",
                                      "chi_square_probability",
                                      "condition",
                                      "error_estimate",
                                      NULL};

static int residuals(rowmerge_problem *problem, double *values)
{
    return rowmerge_residuals(problem, ROWMERGE_EQUATION, values);
}

static int null_space(rowmerge_problem *problem, double *values)
{
    return rowmerge_null_space(problem, values);
}

static int results(cli_run *run)
{
    const int status =
        cli_fetch(run, "residuals", PER_EQUATION, cli_integer(run->problem, "sides"), residuals);
    return status
               ? status
               : cli_fetch(run, "null-space", PER_UNKNOWN, cli_integer(run->problem, "nullity"), null_space);
}

const cli_feature cli_solution_feature = {"Output (Matrix Market arrays; CSV when the name ends in .csv)",
                                          flags, RELEASE_1_0, figures, .results = results};
