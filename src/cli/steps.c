#include "cli/steps.h"

#include <stdio.h>

#include "cli/output/arrays.h"
#include "cli/output/outputs.h"
#include "cli/process/progress.h"
#include "cli/process/signals.h"

/* What an interrupted run says, before and after it has saved a checkpoint. */
static const char *parting_line(const cli_run *run)
{
    static char lines[2][CLI_LINE_BYTES];
    char text[CLI_LINE_BYTES / 2] = "no output was written";
    if (run->saved)
        (void)snprintf(text, sizeof text, "no output was written; go on with: rowmerge resume %s",
                       cli_value(run->request, "checkpoint"));
    if (!*lines[run->saved])
        cli_compose(lines[run->saved], "interrupted", text);
    return lines[run->saved];
}

int cli_interruptible(cli_run *run, int (*work)(cli_run *run))
{
    cli_signals_defer(parting_line(run));
    const int status = work(run);
    cli_signals_defer(NULL);
    cli_progress_clear();
    if (!cli_signals_pending())
        return status;
    (void)fputs(parting_line(run), stderr);
    return EXIT_INTERRUPTED;
}

static int save(cli_run *run)
{
    const char *const path = cli_value(run->request, "checkpoint");
    if (!path)
        return 0;
    const int status = cli_check(run->problem, rowmerge_save(run->problem, path), NULL);
    run->saved |= status == 0;
    cli_signals_defer(parting_line(run));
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

int cli_solve(cli_run *run)
{
    /* First, so that the memory which the factorization predicts includes it. */
    double *const x = cli_result(run, "output", PER_UNKNOWN, cli_integer(run->problem, "sides"));
    int status = x ? cli_factor(run) : EXIT_NO_ROOM;
    for (const cli_feature *const *feature = run->request->program->features; !status && *feature; feature++)
        status = (*feature)->adjust ? (*feature)->adjust(run) : 0;
    const bool fresh = cli_integer(run->problem, "stage") < ROWMERGE_STAGE_SOLVED;
    status = status ? status : end_step(run, rowmerge_solve(run->problem, x), TIME_SOLVE, fresh);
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

int cli_deliver(cli_run *run, void (*print_summary)(const cli_run *run))
{
    const int status = cli_outputs_write(run->request, write_output, run);
    if (!status && !cli_value(run->request, "quiet"))
        print_summary(run);
    for (int k = 0; !status && cli_warning(run, k); k++)
        cli_say("warning", "%s", cli_warning(run, k));
    return status;
}
