/* The commands reduce and combine. */
#include <limits.h>

#include "cli/blocks.h"
#include "cli/commands/commands.h"
#include "cli/input/build.h"
#include "cli/output/summary.h"
#include "cli/steps.h"

static int reduce(const cli_request *request)
{
    if (!cli_value(request, "junction"))
        return cli_fail(EXIT_BAD_USAGE, "reduce needs --junction");
    cli_run run;
    int status = cli_run_start(request, &run);
    status = status ? status : cli_check_block_output(request);
    status = status ? status : cli_build_problem(&run);
    status = status ? status : cli_interruptible(&run, cli_reduce);
    cli_run_release(&run);
    return status;
}

/* A combination that is reduced in turn has no solution, and so none of these. */
static int refuse_results(const cli_request *request)
{
    for (int k = 0; k < request->given_count; k++)
        if (request->given[k].flag->group &
            (FOR_MODEL | FOR_RESULTS | FOR_RUN | FOR_COMPLEMENT | FOR_COMBINE))
            return cli_fail(EXIT_BAD_USAGE, "--%s needs a solution, and --junction makes a block",
                            request->given[k].flag->name);
    return cli_check_block_output(request);
}

static int solve_blocks(cli_run *run)
{
    const int status = cli_solve(run);
    return status || !cli_value(run->request, "complements") ? status : cli_save_complements(run);
}

static int combine(const cli_request *request)
{
    const bool reducing = cli_value(request, "junction");
    cli_run run;
    int status = cli_run_start(request, &run);
    status = status || !reducing ? status : refuse_results(request);
    status = status ? status : cli_gather_blocks(&run);
    status = status ? status : cli_describe_problem(&run);
    status = status ? status : cli_interruptible(&run, reducing ? cli_reduce : solve_blocks);
    status = status || reducing ? status : cli_deliver(&run, cli_print_summary);
    cli_run_release(&run);
    return status;
}

const cli_command cli_reduce_command = {"reduce",
                                        "A [b] --junction J -o B",
                                        "reduce rows to a Helmert block",
                                        1,
                                        2,
                                        "the file of A",
                                        FOR_FILES | FOR_ROWS | FOR_METHOD | FOR_KERNELS | FOR_OUTPUT |
                                            FOR_JUNCTION,
                                        reduce};

const cli_command cli_combine_command = {"combine",
                                         "BLOCK... [options]",
                                         "solve for the blocks' junction",
                                         1,
                                         INT_MAX,
                                         "a block",
                                         FOR_FILES | FOR_MODEL | FOR_SOLVING | FOR_JUNCTION | FOR_COMPLEMENT |
                                             FOR_COMBINE,
                                         combine};
