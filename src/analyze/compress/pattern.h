/* The pattern of the sparse rows, with its repetitions taken out.
 *
 * A duplicate row has the columns of an earlier one, its original; only originals need be read.
 * A supervariable is a set of columns that are eliminated together. A row that has one column of a
 * supervariable is treated as having them all, so any grouping gives a valid plan, and a poor one costs only
 * fill. */
#ifndef RM_PATTERN_H
#define RM_PATTERN_H

#include "problem/rows.h"

enum { RM_NO_ORIGINAL = -1 };

typedef struct {
    const rm_rows *rows;
    int32_t *original; /* per row; RM_NO_ORIGINAL for a dense or empty row */
    int32_t longest;   /* entries in the longest sparse row */
    int32_t supervariables;
    int32_t *supervariable; /* per column */
} rm_pattern;

/* Fills in `original` and `longest`. Marked rows, and those with more than `limit` entries, are dense. */
int rm_find_duplicates(const rm_context *context, rm_pattern *pattern, int32_t limit);

/* Fills in `supervariable` and `supervariables`, from the originals. */
int rm_find_supervariables(const rm_context *context, rm_pattern *pattern);

/* A mark for each supervariable of the junction, from rm_allocate; NULL if the rows have no junction. No
 * supervariable lies partly in it. */
int rm_mark_junction(const rm_context *context, const rm_pattern *pattern, uint8_t **marks);

static inline int32_t rm_row_length(const rm_rows *rows, int32_t i)
{
    return (int32_t)(rows->start[i + 1] - rows->start[i]);
}

/* Writes the supervariables of row i to `supervariables` and returns how many. A supervariable is repeated
 * only if its columns are not adjacent in the row. `buffer` is as for rm_rows_get. */
static inline int32_t rm_row_supervariables(const rm_pattern *pattern, int32_t i, void *buffer,
                                            int32_t *supervariables)
{
    const rm_row row = rm_rows_get(pattern->rows, i, buffer);
    int32_t count = 0, previous = -1;
    for (int32_t k = 0; k < row.count; k++) {
        const int32_t supervariable = pattern->supervariable[row.column[k]];
        if (supervariable != previous)
            supervariables[count++] = supervariable;
        previous = supervariable;
    }
    return count;
}

#endif
