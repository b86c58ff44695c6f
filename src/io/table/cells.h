/* The cells on one line of a table. */
#ifndef RM_CELLS_H
#define RM_CELLS_H

#include <stdint.h>

#include "io/text/text.h"

/* Besides these, a separator is ',', ';', '|' or '\t'. */
enum { RM_SEPARATOR_BLANKS = ' ', RM_SEPARATOR_NONE = '\n' };

typedef struct {
    rm_slice rest;
    char separator;
    bool ended;
} rm_cells;

/* Empty cells at the end of the line are left out: spreadsheets pad their rows with them. */
rm_cells rm_cells_start(rm_slice line, char separator);
/* Gives the next cell without its blanks and quotes; false at the end. */
bool rm_cells_next(rm_cells *cells, rm_slice *cell);
int64_t rm_cells_count(rm_slice line, char separator);
/* With the empty ones at the end. */
int64_t rm_cells_count_all(rm_slice line, char separator);
/* With those of them that have a heading. */
int64_t rm_cells_width(rm_slice header, rm_slice line, char separator);

/* Whether the line has `c` outside quotes. */
bool rm_cells_has(rm_slice line, char c);
/* The line's first cell that is not empty, whatever the separator; empty when the line has no such cell. */
rm_slice rm_cells_first(rm_slice line);

/* Whether the line is blank, a row of empty cells or a comment. */
bool rm_cells_is_void(rm_slice line);
/* Whether it starts as a row of values does. */
bool rm_cells_start_with_numbers(rm_slice line);

/* A record is a line, or `count` of them if a quoted cell has line ends. Everything above takes it for a
 * line. Taking gives an empty slice at the end, and reading one whose `begin` is NULL. */
rm_slice rm_cells_take_record(rm_slice *lines, int64_t *count);
int rm_cells_read_record(rm_text *text, rm_slice *record);
/* The next record that is not void. */
rm_slice rm_cells_take_row(rm_slice *lines);

#endif
