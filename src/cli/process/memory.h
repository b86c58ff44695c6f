/* The command's own arrays, and the memory limit, which they share with the problem and the matrices that are
 * being read. Each of those is told what the others hold, so that it refuses in time and names the whole
 * need. */
#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <stdbool.h>

#include "rowmerge.h"

/* Zeros for rows by columns items of 8 bytes, or NULL after an error message. Only cli_free frees them. */
void *cli_allocate(int64_t rows, int64_t columns);
void cli_free(void *block);

/* 0 for none. */
void cli_memory_set_limit(int64_t bytes);
/* The place where the run keeps its problem, or NULL. */
void cli_memory_watch_problem(rowmerge_problem *const *problem);
/* From now on the matrix's memory counts, or no longer. */
void cli_memory_watch_matrix(rowmerge_matrix *matrix, bool watched);
/* Tells each handle what the others hold. Call it when one has grown or shrunk, before another may grow. */
void cli_memory_share(void);

#endif
