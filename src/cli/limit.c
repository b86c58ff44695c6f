/* A memory limit that runs out before the analysis has ended leaves the whole need unknown. The run is then
 * lost, but it goes on to the end of the analysis, which takes about what reading the files took, and names
 * an amount that will do. A spooled run never held its rows, so it stops at once. */
#include "cli/limit.h"

#include <inttypes.h>

bool cli_lift_limit(cli_run *run)
{
    const int64_t limit = cli_integer(run->problem, "option.memory_limit");
    if (limit <= 0 || run->request->command == COMMAND_RESUME || cli_request_setting(run->request, "spool"))
        return false;
    run->lifted_limit = limit;
    return rowmerge_set_integer(run->problem, "memory_limit", 0) == 0;
}

int cli_restore_limit(cli_run *run)
{
    const int64_t limit = run->lifted_limit;
    if (limit == 0 || cli_integer(run->problem, "peak_bytes") > limit)
        return 0;
    run->lifted_limit = 0;
    return cli_check(run->problem, rowmerge_set_integer(run->problem, "memory_limit", limit), NULL);
}

int cli_analyze(cli_run *run)
{
    const int status = run->lifted_limit ? ROWMERGE_MEMORY_LIMIT : rowmerge_analyze(run->problem);
    if (status != ROWMERGE_MEMORY_LIMIT || !(run->lifted_limit || cli_lift_limit(run)))
        return status;
    const int refusal = rowmerge_set_integer(run->problem, "threads", 1);
    return refusal ? refusal : rowmerge_analyze(run->problem);
}

int cli_refuse_limit(const cli_run *run)
{
    const int64_t peak = cli_integer(run->problem, "peak_bytes"), mega = 1 << 20;
    int64_t needed;
    const int status = cli_check(run->problem, rowmerge_memory_needed(run->problem, &needed), NULL);
    if (status)
        return status;
    needed = peak > needed ? peak : needed;
    return cli_fail(EXIT_NO_ROOM,
                    "the problem needs %" PRId64 " bytes (%" PRId64 "M) of memory, but the limit is %" PRId64
                    " bytes",
                    needed, (needed + mega - 1) / mega, run->lifted_limit);
}
