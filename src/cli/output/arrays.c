#include "cli/output/arrays.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/output/outputs.h"
#include "cli/request/settings.h"

bool cli_takes_names(const cli_request *request, const char *name)
{
    return cli_output_format(name) == ROWMERGE_CSV && !cli_value(request, "plain-csv");
}

/* The columns are called after the flag, and numbered if there are several. */
static int head_columns(rowmerge_matrix *writer, const char *key, int64_t columns)
{
    enum { HEADING_ITEMS = 8 }; /* of cli_allocate, which hold any flag and number */
    char *const lines = cli_allocate(columns, HEADING_ITEMS);
    if (!lines)
        return EXIT_NO_ROOM;
    key = strcmp(key, "output") == 0 ? "x" : key;
    char *at = lines;
    for (int64_t j = 1; j <= columns; j++)
        at += columns == 1 ? sprintf(at, "%.40s\n", key) : sprintf(at, "%.40s_%" PRId64 "\n", key, j);
    const int status =
        cli_check_matrix(writer, rowmerge_matrix_set_text(writer, "column_names", lines), NULL);
    cli_free(lines);
    return status;
}

/* Rows that were added after the naming have no names, and the writer needs a line for each. */
static int name_rows(rowmerge_matrix *writer, const char *names, int64_t rows)
{
    const size_t bytes = strlen(names);
    for (const char *at = names; (at = strchr(at, '\n')); at++)
        rows--;
    char *const padded = rows > 0 ? cli_allocate(((int64_t)bytes + rows) / 8 + 1, 1) : NULL;
    if (rows > 0 && !padded)
        return EXIT_NO_ROOM;
    if (padded)
        memset(stpcpy(padded, names), '\n', (size_t)rows);
    const int status = cli_check_matrix(
        writer, rowmerge_matrix_set_text(writer, "row_names", padded ? padded : names), NULL);
    cli_free(padded);
    return status;
}

int cli_write_result(const cli_run *run, const char *key, int descriptor, const char *name)
{
    const cli_kept *const result = cli_find_result(run, key);
    if (!result)
        return cli_fail(EXIT_BAD_USAGE, "--%s: this run has no such result", key);
    const cli_array *const array = &result->array;
    const char *const names = result->per < 0 ? rowmerge_names(run->problem, cli_kind(result->per)) : "";
    rowmerge_matrix *writer = NULL;
    int status = cli_create_matrix(run->request, false, &writer);
    if (!status && *names && cli_takes_names(run->request, name)) {
        status = head_columns(writer, key, array->columns);
        status = status ? status : name_rows(writer, names, array->rows);
    }
    if (!status)
        status = cli_check_matrix(writer,
                                  rowmerge_matrix_write_array(writer, descriptor, cli_output_format(name),
                                                              array->rows, array->columns, array->values),
                                  name);
    cli_destroy_matrix(writer);
    return status;
}
