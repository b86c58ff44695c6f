/* The rows of a problem, read and checked against each other: A and b are the request's two files, and the
 * rest comes from the flags of features/rows.c. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "cli/input/arrays.h"

/* The equations or the constraints. What was not given is NULL. */
typedef struct {
    const char *name; /* of the matrix's file, for messages */
    rowmerge_matrix *matrix;
    int64_t rows, columns, entries;
    cli_array rhs, weights;
    char *names; /* of the rows, from cli_allocate, if only the right-hand sides have any */
} cli_rows;

typedef struct {
    cli_rows equations, constraints;
} cli_inputs;

/* Release them after a failure too. */
int cli_inputs_read(const cli_request *request, cli_inputs *inputs);
void cli_inputs_release(cli_inputs *inputs);

#endif
