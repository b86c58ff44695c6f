/* Everything beyond x that is written or told. */
#ifndef CLI_RESULTS_H
#define CLI_RESULTS_H

#include "cli/run.h"

int cli_compute_results(cli_run *run);
int cli_write_report(const cli_run *run, int descriptor, const char *name);
void cli_print_summary(const cli_run *run);

#endif
