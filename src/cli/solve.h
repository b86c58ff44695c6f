/* The whole of solve and resume. */
#ifndef CLI_SOLVE_H
#define CLI_SOLVE_H

#include "cli/request/request.h"

int cli_solve(const cli_request *request);

#endif
