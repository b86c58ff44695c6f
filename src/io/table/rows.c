/* Tables: the rows. */
#include "io/table/table.h"

#include <inttypes.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"

typedef struct {
    rm_text *text;
    rm_table_layout layout;
    rm_matrix *matrix;
    rm_marks marks;
    rm_table_doubts doubts;
} reader;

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
        rm_table_doubts_note_cell(&state->doubts, matrix->rows, j, &number);
        if (!rm_triplets_is_filler(number.value))
            rm_triplets_put(&matrix->entries, matrix->rows, j, number.value);
    }
    rm_table_doubts_note_row(&state->doubts, line);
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
    state.doubts = rm_table_doubts_start(&state.layout);
    while (!status) {
        rm_slice line;
        status = rm_text_line(text, &line);
        if (!line.begin)
            break;
        status = rm_cells_is_void(line) ? 0 : read_row(&state, line);
    }
    if (!status)
        status = rm_marks_check(&state.marks, text);
    if (!status)
        status = rm_table_doubts_check(&state.doubts, matrix->rows, state.layout.first_line, expect, text);
    return status;
}
