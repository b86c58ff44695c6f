#include "cli/solve.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/input/build.h"
#include "cli/limit.h"
#include "cli/output/outputs.h"
#include "cli/output/results.h"
#include "cli/process/progress.h"
#include "cli/process/signals.h"
#include "cli/request/settings.h"

static int save(cli_run *run)
{
    if (!run->request->checkpoint || run->lifted_limit)
        return 0;
    const int status = cli_check(run->problem, rowmerge_save(run->problem, run->request->checkpoint), NULL);
    run->saved |= status == 0;
    cli_run_charge(run, TIME_CHECKPOINT);
    return status;
}

/* Finishes a step that has returned `status`. One that a resumed run had done already is not saved again. */
static int end_step(cli_run *run, int status, int time, bool fresh)
{
    cli_run_charge(run, time);
    status = cli_check(run->problem, status, NULL);
    return status || !fresh ? status : save(run);
}

static int find_x(cli_run *run)
{
    rowmerge_problem *const problem = run->problem;
    const int64_t stage = cli_integer(problem, "stage");
    if (stage >= ROWMERGE_STAGE_FACTORED && run->request->output[OUTPUT_TRACE])
        cli_say("note", "the checkpoint is factored already, so the trace will be empty");
    int status = save(run);
    if (!status)
        status = end_step(run, cli_analyze(run), TIME_ANALYZE, stage < ROWMERGE_STAGE_ANALYZED);
    if (!status && run->lifted_limit)
        status = cli_refuse_limit(run);
    if (!status)
        status = end_step(run, rowmerge_factor(problem), TIME_FACTOR, stage < ROWMERGE_STAGE_FACTORED);
    if (status)
        return status;
    cli_array *const x = &run->arrays[OUTPUT_X];
    *x = (cli_array){cli_integer(problem, "columns"), cli_integer(problem, "sides"), NULL};
    x->values = cli_allocate(x->rows, x->columns);
    if (!x->values)
        return EXIT_NO_ROOM;
    return end_step(run, rowmerge_solve(problem, x->values), TIME_SOLVE, stage < ROWMERGE_STAGE_SOLVED);
}

/* Ctrl-C lets the library wind down, so that no half-written checkpoint stays behind. */
static int compute(cli_run *run)
{
    cli_signals_defer(true);
    int status = find_x(run);
    if (!status)
        status = cli_compute_results(run);
    cli_signals_defer(false);
    cli_progress_clear();
    if (!cli_signals_pending())
        return status;
    if (run->saved)
        cli_say("interrupted", "no output was written; go on with: rowmerge resume %s",
                run->request->checkpoint);
    else
        cli_say("interrupted", "no output was written");
    return EXIT_INTERRUPTED;
}

static int copy_file(const char *path, int descriptor, const char *name)
{
    const int source = open(path, O_RDONLY);
    if (source < 0)
        return cli_fail_errno("read", path);
    char buffer[1 << 16];
    ssize_t count = 0, put = 0;
    while (put >= 0 && (count = read(source, buffer, sizeof buffer)) > 0)
        for (ssize_t done = 0; put >= 0 && done < count; done += put)
            put = write(descriptor, buffer + done, (size_t)(count - done));
    const int status = count < 0 || put < 0 ? cli_fail_errno("write", name) : 0;
    close(source);
    return status;
}

/* The library writes a trace under a name, and an output need not have one. */
static int write_trace(const cli_run *run, int descriptor, const char *name)
{
    const char *const folder = getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/rowmerge-trace-XXXXXX", folder && *folder ? folder : P_tmpdir);
    const int placeholder = mkstemp(path);
    if (placeholder < 0)
        return cli_fail_errno("write", path);
    cli_signals_guard(OUTPUT_COUNT, path);
    close(placeholder);
    int status = cli_check(run->problem, rowmerge_write_trace(run->problem, path), name);
    if (!status)
        status = copy_file(path, descriptor, name);
    unlink(path);
    cli_signals_guard(OUTPUT_COUNT, NULL);
    return status;
}

static int write_array(const cli_run *run, const cli_array *array, int descriptor, const char *name)
{
    rowmerge_matrix *writer = NULL;
    int status = cli_create_matrix(run->request, false, &writer);
    if (!status)
        status = cli_check_matrix(writer,
                                  rowmerge_matrix_write_array(writer, descriptor, cli_output_format(name),
                                                              array->rows, array->columns, array->values),
                                  name);
    rowmerge_matrix_destroy(writer);
    return status;
}

static int write_output(void *data, int output, int descriptor, const char *name)
{
    cli_run *const run = data;
    const int status = output == OUTPUT_REPORT  ? cli_write_report(run, descriptor, name)
                       : output == OUTPUT_TRACE ? write_trace(run, descriptor, name)
                                                : write_array(run, &run->arrays[output], descriptor, name);
    cli_run_charge(run, TIME_WRITE);
    return status;
}

static int deliver(cli_run *run)
{
    const int status = cli_outputs_write(run->request, write_output, run);
    if (!status && !run->request->quiet)
        cli_print_summary(run);
    for (int k = 0; !status && rowmerge_warning(run->problem, k); k++)
        cli_say("warning", "%s", rowmerge_warning(run->problem, k));
    return status;
}

static void release(cli_run *run)
{
    rowmerge_destroy(run->problem);
    for (int k = 0; k < ARRAY_COUNT; k++)
        free(run->arrays[k].values);
    free(run->uncontrolled);
}

int cli_solve(const cli_request *request)
{
    cli_run run = {.request = request, .mark = cli_now()};
    if (!request->quiet)
        cli_progress_start();
    int status = request->command == COMMAND_RESUME ? cli_load_checkpoint(&run) : cli_build_problem(&run);
    status = status ? status : compute(&run);
    status = status ? status : deliver(&run);
    release(&run);
    return status;
}
