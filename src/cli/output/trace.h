/* The trace of the solver's tasks. */
#ifndef CLI_OUTPUT_TRACE_H
#define CLI_OUTPUT_TRACE_H

#include "cli/run.h"

int cli_write_trace(cli_run *run, int descriptor, const char *name);

#endif
