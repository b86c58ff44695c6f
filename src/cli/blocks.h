/* Block files in a run. Unknowns are matched by their names, which are their numbers if they have no others. */
#ifndef CLI_BLOCKS_H
#define CLI_BLOCKS_H

#include "cli/run.h"

/* Gives the problem's unknowns their numbers as names, unless they have some. */
int cli_number_unknowns(cli_run *run);

/* Adds the block in that file, which must be a complement or must not. */
int cli_add_block(cli_run *run, const char *path, bool complement);

/* Creates the run's problem on the unknowns of the request's files, which are blocks, and adds those. Numbers
 * come in their order, and then other names in the order of their bytes. */
int cli_gather_blocks(cli_run *run);

/* Refuses, before any work is done, an output that cannot take a block. */
int cli_check_block_output(const cli_request *request);
/* Reduces the problem to the unknowns of --junction, and saves the block as the main output. */
int cli_reduce(cli_run *run);
/* Saves the complement of each of the request's files beside it. */
int cli_save_complements(cli_run *run);

#endif
