#include "cli/run.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/output/outputs.h"
#include "cli/process/progress.h"
#include "cli/process/signals.h"
#include "cli/request/settings.h"

static bool is_typed_in(const cli_request *request)
{
    bool piped = false;
    for (int k = 0; cli_input(request, k); k++)
        piped |= strcmp(cli_input(request, k), "-") == 0;
    return piped && isatty(STDIN_FILENO);
}

int cli_prepare(const cli_request *request)
{
    rowmerge_problem *empty = NULL;
    int status = cli_create_problem(request, 0, 0, &empty);
    cli_memory_set_limit(status ? 0 : cli_integer(empty, "option.memory_limit"));
    rowmerge_destroy(empty);
    status = status ? status : cli_outputs_check(request);
    cli_signals_install();
    if (!cli_value(request, "quiet") && !is_typed_in(request))
        cli_progress_start();
    return status;
}

int cli_run_start(const cli_request *request, cli_run *run)
{
    *run = (cli_run){.request = request};
    cli_memory_watch_problem(&run->problem);
    const int status = cli_prepare(request);
    run->mark = cli_now();
    return status;
}

void cli_run_release(cli_run *run)
{
    cli_memory_watch_problem(NULL);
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

int cli_kind(int64_t per)
{
    return per == PER_UNKNOWN    ? ROWMERGE_UNKNOWN
           : per == PER_EQUATION ? ROWMERGE_EQUATION
                                 : ROWMERGE_CONSTRAINT;
}

cli_label cli_label_of(const rowmerge_problem *problem, int per, int64_t index)
{
    const char *name = rowmerge_names(problem, cli_kind(per));
    for (int64_t k = 0; k < index && *name; k++)
        name = strchr(name, '\n') + 1;
    const int length = (int)strcspn(name, "\n");
    cli_label label;
    (void)snprintf(label.text, sizeof label.text, "%" PRId64 "%s%.*s%s", index + 1, length ? " (" : "",
                   length, name, length ? ")" : "");
    return label;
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

const char *cli_warning(const cli_run *run, int k)
{
    return run->warning ? run->warning(run, k) : rowmerge_warning(run->problem, k);
}
