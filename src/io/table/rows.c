/* Tables: the rows. */
#include "io/table/table.h"

#include <inttypes.h>
#include <math.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"
#include "io/text/shape.h"

typedef struct {
    rm_text *text;
    rm_table_layout layout;
    rm_matrix_file *file;
    int64_t rows, columns; /* of the table's values */
    rm_marks marks;
    rm_table_doubts doubts;
    rm_table_gaps gaps;   /* since the latest row */
    int64_t gap_line;     /* the first that was passed over above a row, or 0 */
    int64_t comment_line; /* the first row whose name starts as a comment does, or 0 */
    int64_t index[2], least_index, most_index[2]; /* of triplets: the latest, and their range, as written */
} reader;

static int fail_width(const reader *state, rm_slice line)
{
    const int64_t cells = rm_cells_count(line, state->layout.separator);
    return rm_text_fail(
        state->text, state->text->line, "%s has %" PRId64 " value%s, but line %" PRId64 " has %" PRId64 "%s",
        rm_slice_quote(line).text, cells, cells == 1 ? "" : "s", state->layout.first_line,
        state->layout.cells, cells < state->layout.cells ? "; a cell is empty or the file is cut off" : "");
}

static int fail_value(const reader *state, rm_slice cell, int64_t j)
{
    const bool may_be_name =
        j == 0 && !state->layout.names_first && state->columns > 1 && !rm_slice_is_empty(cell);
    return rm_text_fail(state->text, state->text->line, "the value %s in column %" PRId64 " %s%s",
                        rm_slice_quote(cell).text, j + 1 + state->layout.names_first, rm_field_fault(cell),
                        may_be_name ? "; if the column names the rows, say so by the option name_column"
                                    : "");
}

static int take_index(reader *state, rm_slice cell, int64_t j, double value)
{
    const int64_t least = state->text->reading.index_base == RM_BASE_1;
    if (!(value >= (double)least && value < (double)RM_MOST_DIMENSION && value == floor(value)))
        return rm_text_fail(state->text, state->text->line,
                            "the %s index %s of a triplet must be a whole number from %" PRId64
                            " to %" PRId64,
                            j ? "column" : "row", rm_slice_quote(cell).text, least, RM_MOST_DIMENSION - 1);
    const int64_t index = state->index[j] = (int64_t)value;
    state->least_index = index < state->least_index ? index : state->least_index;
    state->most_index[j] = index > state->most_index[j] ? index : state->most_index[j];
    return 0;
}

static int take_cell(reader *state, rm_slice cell, int64_t j)
{
    rm_triplets *const entries = &state->file->matrix.entries;
    rm_decimal number;
    if (!rm_field_number(cell, RM_DECIMAL_COMMA, &number) &&
        !rm_field_special(cell, &state->text->reading, &number))
        return fail_value(state, cell, j);
    rm_marks_note(&state->marks, &number, state->text->line);
    rm_table_doubts_note_cell(&state->doubts, state->rows, j, &number);
    if (state->layout.triplets && j < 2)
        return take_index(state, cell, j, number.value);
    if (state->layout.triplets)
        rm_triplets_put(entries, state->index[0], state->index[1], number.value);
    else if (!rm_triplets_is_filler(number.value))
        rm_triplets_put(entries, state->rows, j, number.value);
    return 0;
}

/* An empty line gives a row of missing values. */
static int read_row(reader *state, rm_slice line)
{
    const rm_table_layout *const layout = &state->layout;
    if (state->rows == RM_MOST_DIMENSION)
        return rm_text_fail(state->text, state->text->line,
                            "the table is too large: the limit is %" PRId64 " rows", RM_MOST_DIMENSION);
    int status = rm_triplets_reserve(&state->file->matrix.entries, state->columns);
    rm_cells cells = rm_cells_start(line, layout->separator);
    const rm_slice nothing = {line.end, line.end};
    rm_slice cell = nothing;
    if (layout->names_first)
        rm_cells_next(&cells, &cell);
    if (!status && layout->names_first && !layout->triplets)
        status = rm_table_add_name(state->text->context, &state->file->row_names, cell);
    for (int64_t j = 0, spelled = -1; !status && j < state->columns; j++) {
        if (!rm_cells_next(&cells, &cell)) {
            spelled = spelled < 0 ? rm_cells_count_all(line, layout->separator) : spelled;
            if (!rm_slice_is_empty(line) && spelled < layout->cells)
                return fail_width(state, line);
            cell = nothing;
        }
        status = take_cell(state, cell, j);
    }
    rm_table_doubts_note_row(&state->doubts, line);
    state->rows++;
    return status || cells.ended ? status : fail_width(state, line);
}

/* A blank line stands for an empty cell only where a row has no more than that. */
static int64_t first_gap(const reader *state)
{
    return state->gaps.hollow_line || state->layout.cells > 1 ? state->gaps.hollow_line
                                                              : state->gaps.blank_line;
}

/* With missing values, the gaps since the latest row are rows too, until the table has `most`. */
static int close_gaps(reader *state, int64_t most)
{
    static const char empty[] = "";
    const bool are_rows = state->text->reading.missing && !state->layout.triplets;
    int64_t count = are_rows ? state->gaps.hollow + (state->layout.cells == 1 ? state->gaps.blank : 0) : 0;
    int status = 0;
    for (; !status && count > 0 && state->rows < most; count--)
        status = read_row(state, (rm_slice){empty, empty});
    if (!state->gap_line && !are_rows)
        state->gap_line = first_gap(state);
    state->gaps = (rm_table_gaps){0};
    return status;
}

static int read_line(reader *state, rm_slice line)
{
    const rm_table_layout *const layout = &state->layout;
    if (rm_cells_is_void(line)) {
        rm_table_gaps_note(&state->gaps, line, state->text->line);
        if (!layout->names_first || !rm_table_is_named_row(line, layout->separator, layout->cells))
            return 0;
        state->comment_line = state->comment_line ? state->comment_line : state->text->line;
    }
    const int status = state->gaps.blank || state->gaps.hollow ? close_gaps(state, INT64_MAX) : 0;
    return status ? status : read_row(state, line);
}

static int check_gaps(reader *state)
{
    const int64_t needed = state->text->reading.rows, inner_line = state->gap_line;
    const int status = close_gaps(state, needed);
    if (status || state->layout.triplets)
        return status;
    if (state->gap_line && state->rows < needed && !(state->rows == 1 && state->columns == needed))
        return rm_text_fail(state->text, state->gap_line,
                            "the line holds no value, which leaves %" PRId64 " rows where %" PRId64
                            " are needed; write 0 for a zero",
                            state->rows, needed);
    if (inner_line > state->layout.first_line && needed == 0)
        rm_text_remark(state->text, "rows without a value, as on line %" PRId64 ", were passed over",
                       inner_line);
    return 0;
}

static int size_triplets(reader *state)
{
    const rm_reading *const reading = &state->text->reading;
    rm_matrix *const matrix = &state->file->matrix;
    const int base = reading->index_base ? reading->index_base == RM_BASE_1 : state->least_index > 0;
    const int64_t rows = state->most_index[0] + 1 - base, columns = state->most_index[1] + 1 - base;
    if (base)
        rm_triplets_lower(&matrix->entries);
    matrix->rows = rows > reading->rows ? rows : reading->rows;
    matrix->columns = columns > reading->columns ? columns : reading->columns;
    if (!reading->index_base || !reading->triplets)
        rm_text_remark(state->text,
                       "it was read as triplets of a %" PRId64 " by %" PRId64 " matrix, counted from %d",
                       matrix->rows, matrix->columns, base);
    return rm_shape_check(&(rm_shape){matrix->rows, matrix->columns, .stored = state->rows}, state->text);
}

static int finish(reader *state)
{
    rm_text *const text = state->text;
    int status = check_gaps(state);
    status = status ? status : rm_marks_check(&state->marks, text);
    status = status ? status : rm_table_doubts_check(&state->doubts, &state->layout, state->rows, text);
    if (state->comment_line)
        rm_text_doubt(
            text, "line %" PRId64 " was read as a named row, not as a comment; to leave it out, delete it",
            state->comment_line);
    rm_table_drop_counting_names(text->context, &state->file->row_names);
    state->file->matrix.rows = state->rows;
    state->file->matrix.columns = state->columns;
    return status || !state->layout.triplets ? status : size_triplets(state);
}

int rm_table_read(rm_text *text, rm_matrix_file *file)
{
    reader state = {.text = text, .file = file, .least_index = INT64_MAX};
    int status = rm_table_find_layout(text, &state.layout, &file->column_names);
    if (status)
        return status;
    state.columns = state.layout.cells - state.layout.names_first;
    state.gaps = state.layout.gaps;
    state.marks.comma_is_decimal = state.layout.comma_is_decimal;
    state.doubts = rm_table_doubts_start(&state.layout, &text->reading);
    for (rm_slice line; !status && !(status = rm_cells_read_record(text, &line)) && line.begin;)
        status = read_line(&state, line);
    return status ? status : finish(&state);
}
