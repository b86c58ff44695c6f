/* Finding a flag in a program's tables. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <stddef.h>

#include "cli/request/request.h"

/* These return a cli_given without its value; its flag is NULL when there is none. A synonym gives the flag
 * that it stands for. */

/* By its name or a short form of it. A short form belongs to the earliest release that has a flag so
 * beginning, and is ambiguous if that release has several. */
cli_given cli_flag_named(const cli_program *program, const char *name, size_t length);
cli_given cli_flag_lettered(const cli_program *program, char letter);

#endif
