#include "cli/request/settings.h"

#include "cli/process/memory.h"
#include "cli/process/progress.h"
#include "cli/process/say.h"

int cli_apply_setting(const cli_setting *setting, rowmerge_problem *problem)
{
    const int status = rowmerge_set_text(problem, setting->key, setting->value);
    if (status < 0)
        return cli_fail(EXIT_BAD_USAGE, "--%s: %s", setting->flag, rowmerge_message(problem));
    return cli_check(problem, status, NULL);
}

int cli_create_problem(const cli_request *request, int64_t columns, int64_t sides, rowmerge_problem **problem)
{
    int status = cli_check(NULL, rowmerge_create(columns, sides, problem), NULL);
    /* So that messages count rows and unknowns as the files do. */
    if (!status)
        status = cli_check(*problem, rowmerge_set_integer(*problem, "index_base", 1), NULL);
    for (int k = 0; !status && k < request->setting_count; k++)
        status = cli_apply_setting(&request->settings[k], *problem);
    return status ? status
                  : cli_check(*problem, rowmerge_set_progress(*problem, cli_progress_report, NULL), NULL);
}

int cli_create_matrix(const cli_request *request, bool spooled, rowmerge_matrix **matrix)
{
    const char *const keys[] = {"threads", "bind", "memory_limit", spooled ? "spool" : NULL, NULL};
    int status = rowmerge_matrix_create(matrix);
    for (const char *const *key = keys; !status && *key; key++) {
        const char *const value = cli_request_setting(request, *key);
        status = value ? rowmerge_matrix_set_text(*matrix, *key, value) : 0;
    }
    status = status ? status : rowmerge_matrix_set_progress(*matrix, cli_progress_report, NULL);
    cli_memory_watch_matrix(*matrix, true);
    return cli_check_matrix(*matrix, status, NULL);
}

void cli_destroy_matrix(rowmerge_matrix *matrix)
{
    cli_memory_watch_matrix(matrix, false);
    rowmerge_matrix_destroy(matrix);
}
