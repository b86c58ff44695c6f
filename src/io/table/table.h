/* Tables: what their first lines tell the reader of the rows. */
#ifndef RM_TABLE_H
#define RM_TABLE_H

#include "io/table/cells.h"
#include "io/text/decimal.h"
#include "io/text/text.h"

typedef struct {
    char separator;
    int64_t cells;         /* in each row */
    bool named;            /* a header names each column */
    bool names_first;      /* the first cell of a row is its name */
    bool comma_is_decimal; /* known without looking at the numbers */
    int64_t first_line;
} rm_table_layout;

/* Takes the lines above the first row, and finds how the rows are written. */
int rm_table_find_layout(rm_text *text, int expect, rm_table_layout *layout);

/* The other readings that the rows so far allow. */
typedef struct {
    bool market;       /* a Matrix Market file that lost its banner */
    bool triplets;     /* a list of row, column and value */
    bool numbered;     /* the first row is a header of 0, 1, 2 ... */
    bool one_number;   /* each row is one number, and the separator groups its thousands */
    bool points_group; /* between semicolons, points group thousands */

    double first_row[3];
    bool first_column_varies, has_point;
    bool all_marked; /* every number below the first row has a decimal mark or an exponent */
} rm_table_doubts;

rm_table_doubts rm_table_doubts_start(const rm_table_layout *layout);
void rm_table_doubts_note_row(rm_table_doubts *doubts, rm_slice line);
void rm_table_doubts_note_cell(rm_table_doubts *doubts, int64_t i, int64_t j, const rm_decimal *number);
/* After all the rows, the first of which is on `line`: fails or remarks on the doubts that are left. */
int rm_table_doubts_check(const rm_table_doubts *doubts, int64_t rows, int64_t line, int expect,
                          rm_text *text);

#endif
