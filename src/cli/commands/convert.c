#include "cli/commands/commands.h"
#include "cli/input/arrays.h"
#include "cli/output/arrays.h"
#include "cli/output/outputs.h"
#include "cli/request/settings.h"

static int write_matrix(void *matrix, const cli_flag *output, int descriptor, const char *name)
{
    (void)output;
    return cli_check_matrix(matrix, rowmerge_matrix_write(matrix, descriptor, cli_output_format(name)), name);
}

static int keep_names(rowmerge_matrix *matrix)
{
    int status =
        rowmerge_matrix_set_text(matrix, "row_names", rowmerge_matrix_names(matrix, ROWMERGE_EQUATION));
    if (!status)
        status =
            rowmerge_matrix_set_text(matrix, "column_names", rowmerge_matrix_names(matrix, ROWMERGE_UNKNOWN));
    return cli_check_matrix(matrix, status, NULL);
}

static int convert(const cli_request *request)
{
    rowmerge_matrix *matrix = NULL;
    int status = cli_prepare(request);
    if (!status)
        status = cli_create_matrix(request, false, &matrix);
    if (!status)
        status = cli_read_matrix(request, cli_file(request, 0), ROWMERGE_EXPECT_MATRIX, matrix);
    if (!status && cli_takes_names(request, cli_value(request, "output")))
        status = keep_names(matrix);
    if (!status)
        status = cli_outputs_write(request, write_matrix, matrix);
    cli_destroy_matrix(matrix);
    return status;
}

const cli_command cli_convert_command = {
    "convert", "FILE [-o FILE]", "any matrix file to Matrix Market", 1, 1, "a file", FOR_FILES | FOR_OUTPUT,
    convert};
