/* The commands that any program may list. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/request/program.h"

extern const cli_command cli_solve_command, cli_resume_command, cli_convert_command, cli_info_command,
    cli_reduce_command, cli_combine_command, cli_help_command, cli_version_command;

#endif
