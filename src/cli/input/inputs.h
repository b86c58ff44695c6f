/* The input files of solve, read and checked against each other. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "cli/run.h"

/* The equations or the constraints. */
typedef struct {
    rowmerge_matrix *matrix;
    int64_t rows, columns, entries;
    cli_array rhs, weights;
} cli_rows;

/* Indices count from 1. What was not given is NULL. */
typedef struct {
    cli_rows equations, constraints;
    struct {
        int64_t count, *row, *column;
        double *value;
    } covariance;
    int64_t *datum, *labels, *column_order;
} cli_inputs;

/* Release them after a failure too. */
int cli_inputs_read(const cli_request *request, cli_inputs *inputs);
void cli_inputs_release(cli_inputs *inputs);

/* Reads one file, and passes on what the reader assumed. */
int cli_read_matrix(const cli_request *request, int input, int expect, rowmerge_matrix *matrix);

/* The name of an input for messages, or NULL when it was not given. */
const char *cli_input_name(const cli_request *request, int input);

#endif
