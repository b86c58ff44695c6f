/* The benchmark's problem file, which needs no parser: m, n, nnz, A's column starts and row indices as 64-bit
 * integers, then A's values and b as doubles. A complex problem has two doubles for each. */
#ifndef ROWMERGE_PERF_PACKED_H
#define ROWMERGE_PERF_PACKED_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int64_t m, n, entries;
    int parts; /* 2 if it is complex, else 1 */
    int64_t *start, *row;
    double *value, *b;
} packed_problem;

packed_problem packed_read(const char *path);
void packed_free(packed_problem *problem);
void packed_write_solution(const char *path, const double *x, int64_t count);

/* Ends the program with the message unless the condition holds. */
static inline void require(int holds, const char *message)
{
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

#endif
