#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/process/progress.h"
#include "cli/process/say.h"
#include "cli/process/signals.h"
#include "cli/request/request.h"

/* A file opened later must not take the number of a closed standard stream, and with it that stream's text.
 * Each stand-in is opened the wrong way round, so that using it still fails. */
static void hold_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int cli_main(const cli_program *program, int count, char **arguments)
{
    hold_standard_descriptors();
    cli_say_as(program->name);
    cli_request request;
    int status = cli_request_parse(program, count, arguments, &request);
    if (!status)
        status = request.command->run(&request);
    cli_progress_stop();
    if (!status && (fflush(stdout) != 0 || ferror(stdout)))
        status = cli_fail_errno("write", "standard output");
    if (status == EXIT_INTERRUPTED)
        cli_signals_deliver();
    return status;
}
