/* The rowmerge command. */
#include <stddef.h>

#include "cli/commands/commands.h"
#include "cli/features/features.h"

static const cli_command *const commands[] = {
    &cli_solve_command,   &cli_resume_command,  &cli_reduce_command,
    &cli_combine_command, &cli_convert_command, &cli_info_command,
    &cli_help_command,    &cli_version_command, NULL,
};

static const cli_program program = {
    "rowmerge",
    commands,
    cli_features,
    "x meets the constraints C x = d as well as they can be met, then minimises the\n"
    "weighted squares of A x - b, and then has the least norm. Any shape and rank\n"
    "will do. b may be left out when the file of A holds one.\n"
    "\n"
    "Files are Matrix Market, Harwell-Boeing, Rutherford-Boeing, Octave's text, .npy,\n"
    ".npz, or plain or CSV tables, gzipped or not. '-' is standard input or output.\n",

    "Examples:\n"
    "  rowmerge solve A.mtx b.mtx -o x.mtx\n"
    "  rowmerge solve well1033.rra --report report.json\n"
    "  rowmerge solve A.csv b.csv -w w.csv -o x.csv --variances q.csv\n"
    "  rowmerge solve A.mtx.gz b.mtx -C C.mtx -d d.mtx --checkpoint job.rmc -o x.mtx\n"
    "  rowmerge resume job.rmc -o x.mtx --redundancy r.mtx\n"
    "  xzcat A.rb.xz | rowmerge convert - > A.mtx\n"
    "\n"
    "Exit status: 0 solved, perhaps with warnings; 1 bad input; 2 bad usage; 3 out of\n"
    "memory or disk; 4 no trustworthy answer. A run that fails writes no output.\n",
    NULL};

int main(int count, char **arguments)
{
    return cli_main(&program, count, arguments);
}
