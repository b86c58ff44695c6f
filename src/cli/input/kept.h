/* Inputs that a feature needs only after the solve. The first call for a flag reads its file, and the run
 * keeps the content for later ones. If the flag was not given, the result is empty. */
#ifndef CLI_INPUT_KEPT_H
#define CLI_INPUT_KEPT_H

#include "cli/input/arrays.h"

/* As cli_read_array, with `per` rows. */
int cli_keep_array(cli_run *run, const char *flag, int per, unsigned may, cli_array *array);
/* As cli_read_sparse, by rows alone, with `per` columns. */
int cli_keep_sparse(cli_run *run, const char *flag, int per, cli_sparse *sparse);

typedef struct {
    int64_t count;        /* the largest group */
    const int64_t *group; /* per equation: from 1, or 0 for none */
} cli_groups;

int cli_keep_groups(cli_run *run, const char *flag, cli_groups *groups);

#endif
