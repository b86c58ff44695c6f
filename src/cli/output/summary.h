/* The few lines on standard error that tell how a run went. */
#ifndef CLI_OUTPUT_SUMMARY_H
#define CLI_OUTPUT_SUMMARY_H

#include "cli/run.h"

void cli_print_summary(const cli_run *run);

/* Starts a line of it under a heading; with NULL, it goes on with the current line. */
void cli_put(const char *heading, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
