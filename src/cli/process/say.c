#include "cli/process/say.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/process/progress.h"

static const char *speaker = "rowmerge";

void cli_say_as(const char *program)
{
    speaker = program;
}

/* Names of files may hold control characters, which must not reach the terminal. */
void cli_compose(char line[CLI_LINE_BYTES], const char *kind, const char *text)
{
    (void)snprintf(line, CLI_LINE_BYTES - 1, "%s: %s: %s", speaker, kind, text);
    for (; *line; line++)
        if ((unsigned char)*line < ' ' || *line == 0x7F)
            *line = '?';
    memcpy(line, "\n", sizeof "\n");
}

__attribute__((format(printf, 2, 0))) static void say(const char *kind, const char *format, va_list arguments)
{
    char text[2048], line[CLI_LINE_BYTES];
    (void)vsnprintf(text, sizeof text, format, arguments);
    cli_compose(line, kind, text);
    cli_progress_clear();
    (void)fputs(line, stderr);
}

void cli_say(const char *kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(kind, format, arguments);
    va_end(arguments);
}

int cli_fail(int exit_status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("error", format, arguments);
    va_end(arguments);
    if (exit_status == EXIT_BAD_USAGE)
        (void)fprintf(stderr, "Try '%s --help'.\n", speaker);
    return exit_status;
}

int cli_fail_errno(const char *action, const char *name)
{
    const bool no_room = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == ENOMEM;
    return cli_fail(no_room ? EXIT_NO_ROOM : EXIT_BAD_INPUT, "cannot %s %s: %s", action, name,
                    strerror(errno));
}

int cli_check_message(int status, const char *message, const char *file)
{
    if (status == ROWMERGE_SUCCESS)
        return 0;
    if (status == ROWMERGE_CANCELLED)
        return EXIT_INTERRUPTED;
    const bool no_room =
        status == ROWMERGE_OUT_OF_MEMORY || status == ROWMERGE_MEMORY_LIMIT || status == ROWMERGE_DISK_FULL;
    return cli_fail(no_room                            ? EXIT_NO_ROOM
                    : status == ROWMERGE_UNTRUSTWORTHY ? EXIT_UNTRUSTWORTHY
                                                       : EXIT_BAD_INPUT,
                    "%s%s%s", file ? file : "", file ? ": " : "",
                    *message ? message : rowmerge_status_text(status));
}

int cli_check(const rowmerge_problem *problem, int status, const char *file)
{
    return cli_check_message(status, problem ? rowmerge_message(problem) : "", file);
}

int cli_check_matrix(const rowmerge_matrix *matrix, int status, const char *file)
{
    return cli_check_message(status, rowmerge_matrix_message(matrix), file);
}

const char *cli_plural(int64_t count)
{
    return count == 1 ? "" : "s";
}
