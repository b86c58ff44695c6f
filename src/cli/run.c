#include "cli/run.h"

#include <math.h>
#include <string.h>

#include "cli/output/outputs.h"
#include "cli/process/progress.h"
#include "cli/process/signals.h"
#include "cli/request/settings.h"

int cli_prepare(const cli_request *request)
{
    rowmerge_problem *empty = NULL;
    int status = cli_create_problem(request, 0, 0, &empty);
    rowmerge_destroy(empty);
    status = status ? status : cli_outputs_check(request);
    cli_signals_install();
    if (!cli_value(request, "quiet"))
        cli_progress_start();
    return status;
}

int cli_run_start(const cli_request *request, cli_run *run)
{
    *run = (cli_run){.request = request};
    const int status = cli_prepare(request);
    run->mark = cli_now();
    return status;
}

void cli_run_release(cli_run *run)
{
    rowmerge_destroy(run->problem);
    run->problem = NULL;
    while (run->result_count > 0)
        cli_free(run->results[--run->result_count].array.values);
}

void cli_run_charge(cli_run *run, int stage)
{
    run->seconds[stage] += cli_lap(&run->mark);
}

double *cli_result(cli_run *run, const char *key, int64_t rows, int64_t columns)
{
    if (run->result_count == MOST_RESULTS) {
        cli_fail(EXIT_NO_ROOM, "more than %d results", MOST_RESULTS);
        return NULL;
    }
    const int64_t count = cli_count(run->problem, rows);
    double *const values = cli_allocate(count, columns);
    if (values)
        run->results[run->result_count++] = (cli_kept){key, rows, {count, columns, values}};
    return values;
}

const cli_kept *cli_find_result(const cli_run *run, const char *key)
{
    for (int k = 0; k < run->result_count; k++)
        if (strcmp(run->results[k].key, key) == 0)
            return &run->results[k];
    return NULL;
}

int cli_fetch(cli_run *run, const char *flag, int64_t rows, int64_t columns,
              int (*fetch)(rowmerge_problem *problem, double *values))
{
    if (!cli_value(run->request, flag))
        return 0;
    double *const values = cli_result(run, flag, rows, columns);
    return values ? cli_check(run->problem, fetch(run->problem, values), NULL) : EXIT_NO_ROOM;
}

int64_t cli_count(const rowmerge_problem *problem, int64_t per)
{
    if (per >= 0)
        return per;
    return cli_integer(problem, per == PER_UNKNOWN    ? "columns"
                                : per == PER_EQUATION ? "rows"
                                                      : "constraints");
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
