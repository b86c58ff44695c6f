/* The commands solve and resume. */
#include "cli/commands/commands.h"
#include "cli/input/build.h"
#include "cli/output/summary.h"
#include "cli/steps.h"

static int carry_out(const cli_request *request, int (*make_problem)(cli_run *))
{
    cli_run run;
    int status = cli_run_start(request, &run);
    status = status ? status : make_problem(&run);
    status = status ? status : cli_interruptible(&run, cli_solve);
    status = status ? status : cli_deliver(&run, cli_print_summary);
    cli_run_release(&run);
    return status;
}

static int solve(const cli_request *request)
{
    return carry_out(request, cli_build_problem);
}

static int resume(const cli_request *request)
{
    return carry_out(request, cli_load_checkpoint);
}

const cli_command cli_solve_command = {
    "solve", "A [b] [options]", "solve A x ~ b by least squares",           1,
    2,       "the file of A",   FOR_PROBLEM | FOR_SOLVING | FOR_COMPLEMENT, solve};
const cli_command cli_resume_command = {
    "resume", "CHECKPOINT [options]", "go on with a saved run", 1, 1, "a checkpoint", FOR_SOLVING, resume};
