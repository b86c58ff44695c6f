/* Everything beyond x that is to be written or told. */
#include "run.h"

static int fetch(cli_run *run, int output, double *values)
{
    switch (output) {
    case OUTPUT_RESIDUALS:
        return rowmerge_residuals(run->problem, ROWMERGE_EQUATION, values);
    case OUTPUT_NULL_SPACE:
        return rowmerge_null_space(run->problem, values);
    case OUTPUT_VARIANCES:
        return rowmerge_variances(run->problem, values);
    case OUTPUT_REDUNDANCY:
        return rowmerge_redundancy(run->problem, values);
    default:
        return rowmerge_standardized_residuals(run->problem, values, run->uncontrolled);
    }
}

static int compute_arrays(cli_run *run)
{
    const char *const *const asked = run->request->output;
    const int64_t m = cli_integer(run->problem, "rows"), n = cli_integer(run->problem, "columns");
    const int64_t sides = cli_integer(run->problem, "sides");
    const cli_array shapes[ARRAY_COUNT] = {
        [OUTPUT_RESIDUALS] = {m, sides, NULL},
        [OUTPUT_NULL_SPACE] = {n, cli_integer(run->problem, "nullity"), NULL},
        [OUTPUT_VARIANCES] = {n, 1, NULL},
        [OUTPUT_REDUNDANCY] = {m, 1, NULL},
        [OUTPUT_STANDARDISED] = {m, sides, NULL},
    };
    /* Whoever asks for statistics is also told of suspect and uncontrolled observations. */
    if (asked[OUTPUT_VARIANCES] || asked[OUTPUT_REDUNDANCY] || asked[OUTPUT_STANDARDISED]) {
        run->uncontrolled = cli_allocate(m, 1);
        if (!run->uncontrolled)
            return EXIT_NO_ROOM;
    }
    int status = 0;
    for (int output = OUTPUT_X + 1; !status && output < ARRAY_COUNT; output++) {
        if (!asked[output] && !(output == OUTPUT_STANDARDISED && run->uncontrolled))
            continue;
        cli_array *const array = &run->arrays[output];
        *array = shapes[output];
        array->values = cli_allocate(array->rows, array->columns);
        status =
            array->values ? cli_check(run->problem, fetch(run, output, array->values), NULL) : EXIT_NO_ROOM;
    }
    return status;
}

static int diagnose_unknowns(cli_run *run)
{
    if (cli_integer(run->problem, "nullity") <= 0)
        return 0;
    run->undetermined = cli_allocate(cli_integer(run->problem, "columns"), 1);
    if (!run->undetermined)
        return EXIT_NO_ROOM;
    return cli_check(run->problem, rowmerge_undetermined(run->problem, run->undetermined), NULL);
}

static int diagnose_constraints(cli_run *run)
{
    const int64_t constraints = cli_integer(run->problem, "constraints");
    if (cli_integer(run->problem, "constraint_rank") >= constraints)
        return 0;
    run->constraint_state = cli_allocate(constraints, 1);
    run->misfit = run->constraint_state ? cli_allocate(constraints, 1) : NULL;
    if (!run->misfit)
        return EXIT_NO_ROOM;
    return cli_check(run->problem,
                     rowmerge_dependent_constraints(run->problem, run->constraint_state, run->misfit), NULL);
}

int cli_compute_results(cli_run *run)
{
    int status = diagnose_unknowns(run);
    status = status ? status : diagnose_constraints(run);
    status = status ? status : compute_arrays(run);
    cli_run_charge(run, TIME_STATISTICS);
    return status;
}
