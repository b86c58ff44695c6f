#include "cli/run.h"

#include <math.h>

#include "cli/process/progress.h"

void cli_run_charge(cli_run *run, int stage)
{
    run->seconds[stage] += cli_lap(&run->mark);
}

int64_t cli_integer(const rowmerge_problem *problem, const char *key)
{
    int64_t value;
    return rowmerge_get_integer(problem, key, &value) == 0 ? value : -1;
}

double cli_real(const rowmerge_problem *problem, const char *key)
{
    double value;
    return rowmerge_get_real(problem, key, &value) == 0 ? value : NAN;
}
