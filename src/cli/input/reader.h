/* Reading one file as the command line says, and telling the user what the reader assumed. */
#ifndef CLI_INPUT_READER_H
#define CLI_INPUT_READER_H

#include "cli/request/request.h"
#include "rowmerge.h"

/* Refuses a FLAG_READING with an illegal value, or for a file that is no input. */
int cli_check_reading(cli_request *request);

int cli_read_matrix(const cli_request *request, const char *path, int expect, rowmerge_matrix *matrix);

/* Warns if a file's names are not those of another, `whose`, as when their rows are in different orders.
 * Either may have none. */
void cli_compare_names(const char *path, const char *names, const char *whose, const char *wanted);

/* The k-th warning about an input so far, or NULL. */
const char *cli_input_warning(int k);

#endif
