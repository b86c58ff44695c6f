#include "cli/steps.h"

#include "cli/output/arrays.h"
#include "cli/output/outputs.h"
#include "cli/output/summary.h"
#include "cli/process/progress.h"
#include "cli/process/signals.h"

int cli_interruptible(cli_run *run, int (*work)(cli_run *run))
{
    cli_signals_defer(true);
    const int status = work(run);
    cli_signals_defer(false);
    cli_progress_clear();
    if (!cli_signals_pending())
        return status;
    if (run->saved)
        cli_say("interrupted", "no output was written; go on with: rowmerge resume %s",
                cli_value(run->request, "checkpoint"));
    else
        cli_say("interrupted", "no output was written");
    return EXIT_INTERRUPTED;
}

static int save(cli_run *run)
{
    const char *const path = cli_value(run->request, "checkpoint");
    if (!path)
        return 0;
    const int status = cli_check(run->problem, rowmerge_save(run->problem, path), NULL);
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

int cli_factor(cli_run *run)
{
    const int64_t stage = cli_integer(run->problem, "stage");
    if (stage >= ROWMERGE_STAGE_FACTORED && cli_value(run->request, "trace"))
        cli_say("note", "the checkpoint is factored already, so the trace will be empty");
    int status = save(run);
    if (!status)
        status = end_step(run, rowmerge_analyze(run->problem), TIME_ANALYZE, stage < ROWMERGE_STAGE_ANALYZED);
    if (!status)
        status = end_step(run, rowmerge_factor(run->problem), TIME_FACTOR, stage < ROWMERGE_STAGE_FACTORED);
    return status;
}

static int find_x(cli_run *run)
{
    const bool fresh = cli_integer(run->problem, "stage") < ROWMERGE_STAGE_SOLVED;
    double *const x = cli_result(run, "output", PER_UNKNOWN, cli_integer(run->problem, "sides"));
    return x ? end_step(run, rowmerge_solve(run->problem, x), TIME_SOLVE, fresh) : EXIT_NO_ROOM;
}

int cli_solve(cli_run *run)
{
    int status = cli_factor(run);
    status = status ? status : find_x(run);
    for (const cli_feature *const *feature = run->request->program->features; !status && *feature; feature++)
        status = (*feature)->results ? (*feature)->results(run) : 0;
    cli_run_charge(run, TIME_STATISTICS);
    return status;
}

static int write_output(void *data, const cli_flag *output, int descriptor, const char *name)
{
    cli_run *const run = data;
    const int status = output->write ? output->write(run, descriptor, name)
                                     : cli_write_result(run, output->name, descriptor, name);
    cli_run_charge(run, TIME_WRITE);
    return status;
}

int cli_deliver(cli_run *run)
{
    const int status = cli_outputs_write(run->request, write_output, run);
    if (!status && !cli_value(run->request, "quiet"))
        cli_print_summary(run);
    for (int k = 0; !status && rowmerge_warning(run->problem, k); k++)
        cli_say("warning", "%s", rowmerge_warning(run->problem, k));
    return status;
}
