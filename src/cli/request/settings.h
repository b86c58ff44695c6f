/* The request's options, handed to the library. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include "cli/request/request.h"
#include "rowmerge.h"

int cli_apply_setting(const cli_setting *setting, rowmerge_problem *problem);

/* Handles that have the request's options. Destroy them after a failure too. */
int cli_create_problem(const cli_request *request, int64_t columns, int64_t sides,
                       rowmerge_problem **problem);
int cli_create_matrix(const cli_request *request, bool spooled, rowmerge_matrix **matrix);
void cli_destroy_matrix(rowmerge_matrix *matrix);

#endif
