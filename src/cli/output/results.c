#include "cli/output/results.h"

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

int cli_compute_results(cli_run *run)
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
    cli_run_charge(run, TIME_STATISTICS);
    return status;
}
