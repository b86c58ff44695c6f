/* Results as files. */
#ifndef CLI_OUTPUT_ARRAYS_H
#define CLI_OUTPUT_ARRAYS_H

#include "cli/run.h"

/* Writes the run's result of that key. `name` is the file's, and chooses the format. */
int cli_write_result(const cli_run *run, const char *key, int descriptor, const char *name);

/* Whether a file of that name is written with the names of its rows and columns, if there are any. */
bool cli_takes_names(const cli_request *request, const char *name);

#endif
