/* The JSON report: the figures that the features name, the stages' memory and times, and the warnings. */
#ifndef CLI_OUTPUT_REPORT_H
#define CLI_OUTPUT_REPORT_H

#include "cli/run.h"

int cli_write_report(cli_run *run, int descriptor, const char *name);

#endif
