/* Tables: what their first lines tell the reader of the rows. */
#ifndef RM_TABLE_H
#define RM_TABLE_H

#include "base/names.h"
#include "io/table/cells.h"
#include "io/text/decimal.h"

/* Rows that hold no value: blank lines, and those with only separators or quotes. */
typedef struct {
    int64_t blank, hollow;
    int64_t blank_line, hollow_line; /* the first of each, or 0 */
} rm_table_gaps;

void rm_table_gaps_note(rm_table_gaps *gaps, rm_slice line, int64_t number);

/* ---- heading.c ---- */

/* The lines above the first row. The last title is the header, if it fits the rows. */
typedef struct {
    int count;
    int64_t first_line, last_line;
    rm_quotation first;
    char *last; /* a copy, as the window may move on; free it by rm_free */
    size_t last_length;
    rm_table_gaps gaps; /* below the last title */
} rm_table_heading;

static inline rm_slice rm_table_last_title(const rm_table_heading *above)
{
    const char *const begin = above->last ? above->last : "";
    return (rm_slice){begin, begin + above->last_length};
}

/* Leaves `rows` at the first row. */
int rm_table_take_heading(rm_text *text, rm_table_heading *above, rm_slice *rows);

/* ---- separator.c ---- */

/* The separator of one row, as far as it, the header and the caller show. `header` may be empty. */
char rm_table_row_separator(const rm_reading *reading, rm_slice header, rm_slice row);
/* That of the table whose rows start on `line`. */
int rm_table_find_separator(rm_text *text, rm_slice header, rm_slice rows, int64_t line, char *separator);

/* ---- stub.c ---- */

/* Whether the first column names the rows. */
typedef enum { RM_STUB_NONE, RM_STUB_NUMBERS_PERHAPS, RM_STUB_REPEATS, RM_STUB_CLEAR } rm_stub;

/* `rows` start with the row in question. `header` may be empty. */
rm_stub rm_table_find_stub(const rm_reading *reading, rm_slice header, rm_slice rows, char separator);
/* Whether the first of `lines`, though it has numbers, is a header with an empty corner above such names. */
bool rm_table_heads_stub(rm_slice lines);
/* Whether a line that looks like a comment is a row of so many cells, whose name starts with # or %. */
bool rm_table_is_named_row(rm_slice line, char separator, int64_t cells);
/* Whether the heading is one that people give to a column of row numbers. */
bool rm_table_heads_row_numbers(rm_slice heading);

/* ---- layout.c ---- */

typedef struct {
    char separator;
    int64_t cells;         /* in each row */
    bool named;            /* a header names each column */
    bool names_first;      /* the first cell of a row is its name */
    bool id_first;         /* it is a value, though under a heading such as "id" */
    bool triplets;         /* each row is a row index, a column index and a value */
    bool comma_is_decimal; /* known without looking at the numbers */
    int64_t first_line;
    rm_table_gaps gaps; /* just above the first row */
} rm_table_layout;

/* Takes the lines above the first row, and finds how the rows are written and what the columns are called. */
int rm_table_find_layout(rm_text *text, rm_table_layout *layout, rm_names *column_names);

/* ---- names.c ---- */

/* Appends a cell's text without the escapes of CSV. */
int rm_table_add_name(const rm_context *context, rm_names *names, rm_slice cell);
/* Drops names that only count from 0 or 1, as 0, 1, 2 and V1, V2, V3 do. */
void rm_table_drop_counting_names(const rm_context *context, rm_names *names);

/* ---- doubts.c ---- */

/* The other readings that the rows so far allow. */
typedef struct {
    bool market;       /* a Matrix Market file that lost its banner */
    bool triplets;     /* a list of row, column and value */
    bool numbered;     /* the first row is a header of 0, 1, 2 ... */
    bool ascending;    /* it is one of other whole numbers, which ascend */
    bool row_numbers;  /* the first column numbers the rows, though perhaps with gaps */
    bool counting;     /* it does so without gaps, or the whole parts of the only column do */
    bool one_number;   /* each row is one number, and the separator groups its thousands */
    bool points_group; /* between semicolons, points group thousands */

    double first_row[3], left, above; /* the latest value, and the latest in the first column */
    int64_t zeros;                    /* in the third column */
    bool first_column_varies, has_point;
    bool marked_below,
        marked_beside; /* a decimal mark or an exponent in every number beyond the first row, or column */
} rm_table_doubts;

rm_table_doubts rm_table_doubts_start(const rm_table_layout *layout, const rm_reading *reading);
void rm_table_doubts_note_row(rm_table_doubts *doubts, rm_slice line);
void rm_table_doubts_note_cell(rm_table_doubts *doubts, int64_t i, int64_t j, const rm_decimal *number);
/* After all the rows: fails or remarks on the doubts that are left. */
int rm_table_doubts_check(const rm_table_doubts *doubts, const rm_table_layout *layout, int64_t rows,
                          rm_text *text);

#endif
