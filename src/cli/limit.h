/* The memory limit. */
#ifndef CLI_LIMIT_H
#define CLI_LIMIT_H

#include "cli/run.h"

/* Returns whether it did. The limit is restored only if it has not been passed meanwhile. */
bool cli_lift_limit(cli_run *run);
int cli_restore_limit(cli_run *run);
/* Returns the library's status. */
int cli_analyze(cli_run *run);
/* Ends an analyzed run whose limit was lifted. */
int cli_refuse_limit(const cli_run *run);

#endif
