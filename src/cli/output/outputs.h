/* Output files that appear whole, and together, or not at all. A regular file is written under a temporary
 * name and renamed at the very end. A pipe, a device or an open descriptor cannot be taken back, so it is
 * written only when all the regular files are ready. */
#ifndef CLI_OUTPUTS_H
#define CLI_OUTPUTS_H

#include "cli/request/request.h"

/* Refuses, before any work is done, outputs that cannot be written or would overwrite an input or each other.
 */
int cli_outputs_check(const cli_request *request);

/* Writes the content of one output to a descriptor. `name` is for messages. */
typedef int (*cli_writer)(void *data, const cli_flag *output, int descriptor, const char *name);
int cli_outputs_write(const cli_request *request, cli_writer write, void *data);

/* ROWMERGE_CSV for a name that ends in .csv, else ROWMERGE_MATRIX_MARKET. */
int cli_output_format(const char *name);

#endif
