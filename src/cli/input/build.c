#include "cli/input/build.h"

#include <string.h>

#include "cli/input/inputs.h"
#include "cli/limit.h"
#include "cli/request/settings.h"

static int add_rows(const cli_run *run, int kind, int input, const cli_rows *rows)
{
    if (!rows->matrix)
        return 0;
    const int status =
        rowmerge_add_matrix(run->problem, kind, rows->matrix, rows->rhs.values, rows->weights.values);
    return cli_check(run->problem, status,
                     status == ROWMERGE_BAD_INPUT ? cli_input_name(run->request, input) : NULL);
}

/* Gives the problem what one of the optional files says. */
static int describe(rowmerge_problem *problem, const cli_inputs *inputs, int input)
{
    switch (input) {
    case INPUT_COVARIANCE:
        return rowmerge_set_covariance(problem, inputs->covariance.count, inputs->covariance.row,
                                       inputs->covariance.column, inputs->covariance.value);
    case INPUT_DATUM:
        return rowmerge_set_datum(problem, inputs->datum);
    case INPUT_LABELS:
        return rowmerge_set_labels(problem, ROWMERGE_EQUATION, inputs->labels);
    default:
        return rowmerge_set_column_order(problem, inputs->column_order);
    }
}

static int fill_problem(cli_run *run, const cli_inputs *inputs)
{
    int status = cli_create_problem(run->request, inputs->equations.columns, inputs->equations.rhs.columns,
                                    &run->problem);
    /* The rows are in memory already. */
    if (!status)
        cli_lift_limit(run);
    status = status ? status : add_rows(run, ROWMERGE_EQUATION, INPUT_MATRIX, &inputs->equations);
    status = status ? status : add_rows(run, ROWMERGE_CONSTRAINT, INPUT_CONSTRAINTS, &inputs->constraints);
    for (int input = INPUT_COVARIANCE; !status && input < INPUT_COUNT; input++)
        if (run->request->input[input])
            status = cli_check(run->problem, describe(run->problem, inputs, input),
                               cli_input_name(run->request, input));
    return status ? status : cli_restore_limit(run);
}

int cli_build_problem(cli_run *run)
{
    cli_inputs inputs;
    int status = cli_inputs_read(run->request, &inputs);
    cli_run_charge(run, TIME_READ);
    if (!status)
        status = fill_problem(run, &inputs);
    cli_inputs_release(&inputs);
    cli_run_charge(run, TIME_ANALYZE);
    return status;
}

int cli_load_checkpoint(cli_run *run)
{
    const cli_request *const request = run->request;
    const char *const name = request->input[INPUT_MATRIX];
    int status = cli_create_problem(request, 0, 0, &run->problem);
    if (!status)
        status = cli_check(run->problem,
                           rowmerge_load(run->problem, strcmp(name, "-") == 0 ? "/dev/stdin" : name), NULL);
    /* The options given now win over the saved ones. The spool has taken the rows already. */
    for (int k = 0; !status && k < request->setting_count; k++)
        if (strcmp(request->settings[k].key, "spool") != 0)
            status = cli_apply_setting(&request->settings[k], run->problem);
    cli_run_charge(run, TIME_READ);
    return status;
}
