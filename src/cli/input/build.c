#include "cli/input/build.h"

#include <string.h>

#include "cli/input/inputs.h"
#include "cli/request/settings.h"

static int give_names(const cli_run *run, int kind, const char *names)
{
    return *names ? cli_check(run->problem, rowmerge_set_names(run->problem, kind, names), NULL) : 0;
}

static int add_rows(const cli_run *run, int kind, const cli_rows *rows)
{
    if (!rows->matrix)
        return 0;
    /* The first rows are taken over as they lie in memory, and must not count twice. */
    cli_memory_watch_matrix(rows->matrix, false);
    if (kind != ROWMERGE_EQUATION || cli_request_setting(run->request, "spool"))
        cli_memory_watch_matrix(rows->matrix, true);
    int status =
        rowmerge_add_matrix(run->problem, kind, rows->matrix, rows->rhs.values, rows->weights.values);
    cli_memory_share();
    status = cli_check(run->problem, status, status == ROWMERGE_BAD_INPUT ? rows->name : NULL);
    if (!status && !*rowmerge_names(run->problem, ROWMERGE_UNKNOWN))
        status = give_names(run, ROWMERGE_UNKNOWN, rowmerge_matrix_names(rows->matrix, ROWMERGE_UNKNOWN));
    return status
               ? status
               : give_names(run, kind, rows->names ? rows->names : rowmerge_matrix_names(rows->matrix, kind));
}

int cli_take_inputs(cli_run *run, const cli_inputs *inputs)
{
    int status = cli_create_problem(run->request, inputs->equations.columns, inputs->equations.rhs.columns,
                                    &run->problem);
    status = status ? status : add_rows(run, ROWMERGE_EQUATION, &inputs->equations);
    return status ? status : add_rows(run, ROWMERGE_CONSTRAINT, &inputs->constraints);
}

static int take_rows(cli_run *run)
{
    cli_inputs inputs;
    int status = cli_inputs_read(run->request, &inputs);
    cli_run_charge(run, TIME_READ);
    status = status ? status : cli_take_inputs(run, &inputs);
    cli_inputs_release(&inputs);
    cli_run_charge(run, TIME_ANALYZE);
    return status;
}

int cli_describe_problem(cli_run *run)
{
    int status = 0;
    for (const cli_feature *const *feature = run->request->program->features; !status && *feature; feature++)
        status = (*feature)->describe ? (*feature)->describe(run) : 0;
    cli_run_charge(run, TIME_READ);
    return status;
}

int cli_build_problem(cli_run *run)
{
    const int status = take_rows(run);
    return status ? status : cli_describe_problem(run);
}

int cli_load_checkpoint(cli_run *run)
{
    const cli_request *const request = run->request;
    const char *const name = cli_file(request, 0);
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
