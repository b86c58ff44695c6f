/* Makes the run's problem, from its input files or from its checkpoint. */
#ifndef CLI_BUILD_H
#define CLI_BUILD_H

#include "cli/input/inputs.h"

int cli_build_problem(cli_run *run);
/* The first half of that, for inputs that have been read. Their matrices give up their entries. */
int cli_take_inputs(cli_run *run, const cli_inputs *inputs);
/* The second half: every feature gives the problem, which has its rows, what its files say. */
int cli_describe_problem(cli_run *run);

int cli_load_checkpoint(cli_run *run);

#endif
