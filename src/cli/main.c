/* The rowmerge command. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/input/inputs.h"
#include "cli/output/outputs.h"
#include "cli/process/signals.h"
#include "cli/request/settings.h"
#include "cli/solve.h"

static int write_matrix(void *matrix, int output, int descriptor, const char *name)
{
    (void)output;
    return cli_check_matrix(matrix, rowmerge_matrix_write(matrix, descriptor, cli_output_format(name)), name);
}

static int convert(const cli_request *request)
{
    rowmerge_matrix *matrix = NULL;
    int status = cli_create_matrix(request, false, &matrix);
    if (!status)
        status = cli_read_matrix(request, INPUT_MATRIX, ROWMERGE_EXPECT_MATRIX, matrix);
    if (!status)
        status = cli_outputs_write(request, write_matrix, matrix);
    rowmerge_matrix_destroy(matrix);
    return status;
}

static void print_info(const rowmerge_problem *problem)
{
    static const char *const texts[][2] = {{"version", "version"},
                                           {"topology", "topology"},
                                           {"isa", "instruction set"},
                                           {"blis_arch", "BLIS kernels"}};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        char text[ROWMERGE_MESSAGE_SIZE];
        const bool known = rowmerge_get_text(problem, texts[k][0], text, sizeof text) == 0 && *text;
        printf("%s: %s\n", texts[k][1], known ? text : "unknown");
    }
    printf("cores: %" PRId64 "\nthreads: %" PRId64 "\n", cli_integer(problem, "cores"),
           cli_integer(problem, "threads"));
}

/* An empty problem shows up a bad option before any large file is read. */
static int try_options(const cli_request *request)
{
    rowmerge_problem *problem = NULL;
    const int status = cli_create_problem(request, 0, 0, &problem);
    if (!status && request->command == COMMAND_INFO)
        print_info(problem);
    rowmerge_destroy(problem);
    return status;
}

static int carry_out(const cli_request *request)
{
    if (request->command == COMMAND_HELP) {
        cli_print_help();
        return 0;
    }
    if (request->command == COMMAND_VERSION) {
        printf("rowmerge %s\n", rowmerge_version());
        return 0;
    }
    int status = try_options(request);
    if (status || request->command == COMMAND_INFO)
        return status;
    status = cli_outputs_check(request);
    if (status)
        return status;
    cli_signals_install();
    return request->command == COMMAND_CONVERT ? convert(request) : cli_solve(request);
}

/* A file opened later must not take the number of a closed standard stream, and with it that stream's text.
 * Each stand-in is opened the wrong way round, so that using it still fails. */
static void hold_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int count, char **arguments)
{
    hold_standard_descriptors();
    cli_request request;
    int status = cli_request_parse(count, arguments, &request);
    if (!status)
        status = carry_out(&request);
    if (!status && (fflush(stdout) != 0 || ferror(stdout)))
        status = cli_fail_errno("write", "standard output");
    if (status == EXIT_INTERRUPTED)
        cli_signals_deliver();
    return status;
}
