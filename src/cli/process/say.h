/* Messages on standard error, and the exit statuses. A function of the command that can fail returns an exit
 * status, and has then said why. */
#ifndef CLI_SAY_H
#define CLI_SAY_H

#include <stdint.h>

#include "rowmerge.h"

enum {
    EXIT_BAD_INPUT = 1,
    EXIT_BAD_USAGE = 2,
    EXIT_NO_ROOM = 3,
    EXIT_UNTRUSTWORTHY = 4,
    EXIT_INTERRUPTED = 130
};

void cli_say_as(const char *program);
/* Prints "PROGRAM: KIND: ..." on a line. */
void cli_say(const char *kind, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Composes that line without printing it. */
enum { CLI_LINE_BYTES = 2200 };
void cli_compose(char line[CLI_LINE_BYTES], const char *kind, const char *text);

/* Prints an error, and returns `exit_status`. */
int cli_fail(int exit_status, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Prints "cannot ACTION NAME" with the cause that errno holds. */
int cli_fail_errno(const char *action, const char *name);

/* These turn a status of the library into an exit status, and print the message of a failure. `file` is the
 * file that the message is about, or NULL when the message needs none. */
int cli_check(const rowmerge_problem *problem, int status, const char *file);
int cli_check_message(int status, const char *message, const char *file);
int cli_check_matrix(const rowmerge_matrix *matrix, int status, const char *file);

/* "s" unless the count is one. */
const char *cli_plural(int64_t count);

#endif
