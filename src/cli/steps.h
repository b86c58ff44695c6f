/* The steps of a run that has its problem. A command is a short list of them; see commands/solve.c. */
#ifndef CLI_STEPS_H
#define CLI_STEPS_H

#include "cli/run.h"

/* Does some work during which a signal lets the library wind down, so that no half-written file stays. */
int cli_interruptible(cli_run *run, int (*work)(cli_run *run));

/* Analyzes and factors, and saves a checkpoint after each step if one is asked for. */
int cli_factor(cli_run *run);
/* Does that, solves, and has every feature compute its results. */
int cli_solve(cli_run *run);

/* Writes the outputs, and then prints the summary and the warnings. */
int cli_deliver(cli_run *run, void (*print_summary)(const cli_run *run));

#endif
