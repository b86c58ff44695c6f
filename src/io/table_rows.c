/* Tables: the rows. */
#include "io/table.h"

#include <inttypes.h>
#include <math.h>

#include "io/field.h"
#include "io/file_limits.h"
#include "io/formats.h"

typedef struct {
    rm_text *text;
    rm_table_layout layout;
    rm_matrix *matrix;
    rm_marks marks;
    double first_row[3];  /* could be the size line of a Matrix Market file that lost its banner */
    bool like_coordinate; /* and all rows so far could be its entries */
} reader;

static void note_cell(reader *state, int64_t j, double value)
{
    if (state->matrix->rows == 0)
        state->first_row[j] = value;
    else if (j < 2)
        state->like_coordinate &= value >= 1 && value <= state->first_row[j] && value == floor(value);
}

static int fail_width(const reader *state, rm_slice line)
{
    const int64_t cells = rm_cells_count(line, state->layout.separator);
    return rm_text_fail(
        state->text, state->text->line, "%s has %" PRId64 " value%s, but line %" PRId64 " has %" PRId64 "%s",
        rm_slice_quote(line).text, cells, cells == 1 ? "" : "s", state->layout.first_line,
        state->layout.cells, cells < state->layout.cells ? "; a cell is empty or the file is cut off" : "");
}

static int read_row(reader *state, rm_slice line)
{
    rm_matrix *const matrix = state->matrix;
    if (matrix->rows == RM_MOST_DIMENSION)
        return rm_text_fail(state->text, state->text->line,
                            "the table is too large: the limit is %" PRId64 " rows", RM_MOST_DIMENSION);
    const int status = rm_triplets_reserve(&matrix->entries, matrix->columns);
    if (status)
        return status;
    rm_cells cells = rm_cells_start(line, state->layout.separator);
    rm_slice cell;
    if (state->layout.names_first)
        rm_cells_next(&cells, &cell);
    for (int64_t j = 0; j < matrix->columns; j++) {
        rm_decimal number;
        if (!rm_cells_next(&cells, &cell))
            return fail_width(state, line);
        if (!rm_field_number(cell, RM_DECIMAL_COMMA, &number))
            return rm_text_fail(state->text, state->text->line, "the value %s in column %" PRId64 " %s",
                                rm_slice_quote(cell).text, j + 1 + state->layout.names_first,
                                rm_field_fault(cell));
        rm_marks_note(&state->marks, &number, state->text->line);
        if (state->like_coordinate)
            note_cell(state, j, number.value);
        if (!rm_triplets_is_filler(number.value))
            rm_triplets_put(&matrix->entries, matrix->rows, j, number.value);
    }
    matrix->rows++;
    return cells.ended ? 0 : fail_width(state, line);
}

int rm_table_read(rm_text *text, int expect, rm_matrix *matrix)
{
    reader state = {.text = text, .matrix = matrix};
    int status = rm_table_find_layout(text, expect, &state.layout);
    if (status)
        return status;
    matrix->columns = state.layout.cells - state.layout.names_first;
    state.marks.comma_is_decimal = state.layout.comma_is_decimal;
    state.like_coordinate = matrix->columns == 3 && state.layout.separator == RM_SEPARATOR_BLANKS;
    while (!status) {
        rm_slice line;
        status = rm_text_line(text, &line);
        if (!line.begin)
            break;
        status = rm_cells_is_void(line) ? 0 : read_row(&state, line);
    }
    if (!status && state.like_coordinate && matrix->rows > 1 &&
        state.first_row[2] == (double)(matrix->rows - 1))
        return rm_text_fail(
            text, state.layout.first_line,
            "ambiguous: this could be a table, or the size line of a sparse matrix; for that, put "
            "\"%%%%MatrixMarket matrix coordinate real general\" above it, and for a table use commas");
    return status ? status : rm_marks_check(&state.marks, text);
}
