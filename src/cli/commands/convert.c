#include "cli/commands/commands.h"
#include "cli/input/arrays.h"
#include "cli/output/outputs.h"
#include "cli/request/settings.h"

static int write_matrix(void *matrix, const cli_flag *output, int descriptor, const char *name)
{
    (void)output;
    return cli_check_matrix(matrix, rowmerge_matrix_write(matrix, descriptor, cli_output_format(name)), name);
}

static int convert(const cli_request *request)
{
    rowmerge_matrix *matrix = NULL;
    int status = cli_prepare(request);
    if (!status)
        status = cli_create_matrix(request, false, &matrix);
    if (!status)
        status = cli_read_matrix(request, cli_file(request, 0), ROWMERGE_EXPECT_MATRIX, matrix);
    if (!status)
        status = cli_outputs_write(request, write_matrix, matrix);
    cli_destroy_matrix(matrix);
    return status;
}

const cli_command cli_convert_command = {
    "convert", "FILE [-o FILE]", "any matrix file to Matrix Market", 1, 1, "a file", FOR_FILES | FOR_OUTPUT,
    convert};
