/* What the program says about itself and the machine. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/commands/commands.h"
#include "cli/request/settings.h"
#include "cli/run.h"

static void print_machine(const rowmerge_problem *problem)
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

static int print_info(const cli_request *request)
{
    rowmerge_problem *problem = NULL;
    const int status = cli_create_problem(request, 0, 0, &problem);
    if (!status)
        print_machine(problem);
    rowmerge_destroy(problem);
    return status;
}

static int print_version(const cli_request *request)
{
    printf("%s %s\n", request->program->name, rowmerge_version());
    return 0;
}

const cli_command cli_info_command = {"info", "", "version, processor and kernels", .groups = FOR_KERNELS,
                                      .run = print_info};
const cli_command cli_version_command = {"version", .run = print_version};
