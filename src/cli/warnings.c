/* What the user must know about an answer, in words. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "list.h"
#include "run.h"

__attribute__((format(printf, 2, 3))) static void warn(cli_run *run, const char *format, ...)
{
    if (run->warning_count == MOST_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(run->warnings[run->warning_count++], sizeof *run->warnings, format, arguments);
    va_end(arguments);
}

static void warn_of_unknowns(cli_run *run)
{
    const int64_t columns = cli_integer(run->problem, "columns");
    const cli_list list = cli_list_marked(run->undetermined, columns, 1);
    warn(run,
         "rank deficient by %" PRId64 ", so x is the solution of least norm; %" PRId64
         " unknown%s undetermined: %s",
         cli_integer(run->problem, "nullity"), list.count, list.count == 1 ? " is" : "s are", list.text);
}

static void warn_of_contradictions(cli_run *run, int64_t constraints)
{
    enum { MOST_NAMED = 6 };
    int64_t worst[MOST_NAMED];
    int named = 0;
    for (int64_t i = 0; i < constraints; i++)
        if (run->constraint_state[i] == ROWMERGE_CONTRADICTORY)
            cli_list_rank(run->misfit, i, worst, &named, MOST_NAMED);
    if (named == 0)
        return;
    char misfits[MOST_NAMED * 32] = "";
    for (int k = 0, used = 0; k < named; k++)
        used += snprintf(misfits + used, sizeof misfits - (size_t)used, "%s%" PRId64 " by %.3g",
                         k ? ", " : "", worst[k] + 1, run->misfit[worst[k]]);
    const cli_list list = cli_list_marked(run->constraint_state, constraints, ROWMERGE_CONTRADICTORY);
    warn(run, "%" PRId64 " constraint%s contradictory, and met only in the least-squares sense: %s; %s: %s",
         list.count, list.count == 1 ? " is" : "s are", list.text,
         list.count > named ? "missed the most" : "missed", misfits);
}

static void warn_of_constraints(cli_run *run)
{
    const int64_t constraints = cli_integer(run->problem, "constraints");
    const cli_list list = cli_list_marked(run->constraint_state, constraints, ROWMERGE_REDUNDANT);
    if (list.count > 0)
        warn(run, "%" PRId64 " constraint%s redundant, being implied by others: %s", list.count,
             list.count == 1 ? " is" : "s are", list.text);
    warn_of_contradictions(run, constraints);
}

void cli_collect_warnings(cli_run *run)
{
    if (run->undetermined)
        warn_of_unknowns(run);
    if (run->constraint_state)
        warn_of_constraints(run);
    for (int64_t k = 0; rowmerge_warning(run->problem, k); k++)
        warn(run, "%s", rowmerge_warning(run->problem, k));
}
