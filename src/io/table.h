/* Tables: what their first lines tell the reader of the rows. */
#ifndef RM_TABLE_H
#define RM_TABLE_H

#include "io/cells.h"
#include "io/text.h"

typedef struct {
    char separator;
    int64_t cells;         /* in each row */
    bool names_first;      /* the first cell of a row is its name */
    bool comma_is_decimal; /* known without looking at the numbers */
    int64_t first_line;
} rm_table_layout;

/* Takes the lines above the first row, and finds how the rows are written. */
int rm_table_find_layout(rm_text *text, int expect, rm_table_layout *layout);

#endif
