#include "cli/output/arrays.h"

#include "cli/output/outputs.h"
#include "cli/request/settings.h"

int cli_write_result(const cli_run *run, const char *key, int descriptor, const char *name)
{
    const cli_kept *const result = cli_find_result(run, key);
    if (!result)
        return cli_fail(EXIT_BAD_USAGE, "--%s: this run has no such result", key);
    const cli_array *const array = &result->array;
    rowmerge_matrix *writer = NULL;
    int status = cli_create_matrix(run->request, false, &writer);
    if (!status)
        status = cli_check_matrix(writer,
                                  rowmerge_matrix_write_array(writer, descriptor, cli_output_format(name),
                                                              array->rows, array->columns, array->values),
                                  name);
    cli_destroy_matrix(writer);
    return status;
}
