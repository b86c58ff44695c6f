/* Tables: how the rows are written, and what the header says about the columns. */
#include "io/table/table.h"

#include <inttypes.h>

#include "io/text/field.h"

static bool has_fraction(rm_slice line)
{
    rm_decimal number;
    for (rm_slice word; !rm_slice_is_empty(word = rm_slice_take_word(&line));)
        if (rm_field_number(word, RM_DECIMAL_COMMA, &number) && number.mark && rm_is_digit(word.end[-1]))
            return true;
    return false;
}

/* A first row with one bad cell must not pass for a header. */
static int check_header(const rm_text *text, rm_slice header, int64_t line, const rm_table_layout *layout)
{
    if (layout->cells == 1 && has_fraction(header))
        return rm_text_fail(text, line, "%s is not a number; if it is a title, start it with #",
                            rm_slice_quote(header).text);
    if (rm_cells_count(header, layout->separator) != layout->cells)
        return 0;
    rm_cells cells = rm_cells_start(header, layout->separator);
    rm_slice word = {NULL, NULL};
    int64_t numbers = 0;
    rm_decimal number;
    for (rm_slice cell; rm_cells_next(&cells, &cell);) {
        if (rm_field_number(cell, RM_DECIMAL_COMMA, &number))
            numbers++;
        else if (!word.begin)
            word = cell;
    }
    if (numbers == 0 || !word.begin ||
        (layout->names_first && (rm_slice_is_empty(word) || rm_slice_is(word, "unnamed: 0"))))
        return 0;
    return rm_text_fail(
        text, line,
        "%s is not a number, but the line has numbers too; if it is a title, start it with #, "
        "and if it is the header, say so by the option header",
        rm_slice_quote(word).text);
}

static bool heads_triplets(rm_slice first, rm_slice second)
{
    return (rm_slice_is(first, "i") && rm_slice_is(second, "j")) ||
           (rm_slice_is(first, "row") && (rm_slice_is(second, "col") || rm_slice_is(second, "column")));
}

/* For a header that names each column. */
static int read_header(rm_text *text, rm_slice header, rm_table_layout *layout, rm_names *names)
{
    const int64_t columns = layout->cells - layout->names_first;
    rm_cells cells = rm_cells_start(header, layout->separator);
    rm_slice cell, first = {0};
    if (rm_cells_count(header, layout->separator) > columns)
        rm_cells_next(&cells, &cell);
    int status = 0;
    while (!status && rm_cells_next(&cells, &cell)) {
        first = names->count == 0 ? cell : first;
        if (names->count == 1 && columns == 3 && text->reading.triplets == RM_SAID_NOTHING)
            layout->triplets = heads_triplets(first, cell);
        status = rm_table_add_name(text->context, names, cell);
    }
    layout->id_first = rm_table_heads_row_numbers(first);
    if (layout->triplets)
        rm_names_release(text->context, names);
    rm_table_drop_counting_names(text->context, names);
    return status;
}

static int read_heading(rm_text *text, const rm_table_heading *above, rm_table_layout *layout,
                        rm_names *names)
{
    const rm_slice header = rm_table_last_title(above);
    const int64_t said = text->reading.header, headings = rm_cells_count(header, layout->separator);
    const char *const role = said == RM_SAID_NO ? "a title" : "a header";
    if (above->count > 1)
        rm_text_remark(text, "lines %" PRId64 " to %" PRId64 " were taken as %s", above->first_line,
                       above->last_line, role);
    else if (said != RM_SAID_YES)
        rm_text_remark(text, "line %" PRId64 ", %s, was taken as %s", above->first_line, above->first.text,
                       role);
    layout->named =
        said != RM_SAID_NO && (headings == layout->cells || headings == layout->cells - layout->names_first);
    if (said != RM_SAID_NO && !layout->named && headings > 1 && headings < layout->cells)
        rm_text_remark(text, "it has %" PRId64 " names, but the rows have %" PRId64 " columns", headings,
                       layout->cells);
    const int status = said == RM_SAID_YES ? 0 : check_header(text, header, above->last_line, layout);
    return status || !layout->named ? status : read_header(text, header, layout, names);
}

static void remark_on_stub(rm_text *text, rm_stub stub)
{
    if (stub == RM_STUB_NONE || text->reading.name_column == RM_SAID_YES)
        return;
    if (stub == RM_STUB_CLEAR)
        rm_text_remark(text, "the first column was taken as the names of the rows");
    else
        rm_text_doubt(text, "the first column was taken as %s; say which by the option name_column",
                      stub == RM_STUB_REPEATS
                          ? "the names of the rows, though they repeat as the levels of a factor do"
                          : "row numbers, as R writes them, and not as values");
}

/* Where values may be missing, the first row need not show the table's width. */
static int64_t find_width(const rm_reading *reading, rm_slice header, rm_slice rows, char separator)
{
    int64_t count;
    const rm_slice first = rm_cells_take_record(&rows, &count);
    int64_t width = rm_cells_width(header, first, separator);
    for (rm_slice row; reading->missing && !rm_slice_is_empty(row = rm_cells_take_row(&rows));)
        if ((count = rm_cells_count(row, separator)) > width && count <= rm_cells_count_all(first, separator))
            width = count;
    return width;
}

static int lay_out(rm_text *text, const rm_table_heading *above, rm_slice rows, rm_table_layout *layout,
                   rm_names *names)
{
    const rm_reading *const reading = &text->reading;
    rm_slice header = rm_table_last_title(above);
    *layout = (rm_table_layout){
        .triplets = reading->triplets == RM_SAID_YES, .first_line = text->line + 1, .gaps = above->gaps};
    int status = rm_table_find_separator(text, header, rows, layout->first_line, &layout->separator);
    if (status)
        return status;
    if (reading->header == RM_SAID_NO)
        header.end = header.begin;
    const rm_stub stub = rm_table_find_stub(reading, header, rows, layout->separator);
    layout->cells = find_width(reading, header, rows, layout->separator);
    layout->names_first = stub != RM_STUB_NONE || (reading->name_column == RM_SAID_YES && layout->cells > 1);
    layout->comma_is_decimal = layout->separator == ';';
    status = above->count > 0 ? read_heading(text, above, layout, names) : 0;
    remark_on_stub(text, stub);
    if (!status && layout->triplets && layout->cells - layout->names_first != 3)
        return rm_text_fail(text, layout->first_line,
                            "a triplet has a row, a column and a value, but the line has %" PRId64 " values",
                            layout->cells - layout->names_first);
    return status;
}

int rm_table_find_layout(rm_text *text, rm_table_layout *layout, rm_names *column_names)
{
    rm_table_heading above = {0};
    rm_slice rows;
    int status = rm_table_take_heading(text, &above, &rows);
    if (!status)
        status = lay_out(text, &above, rows, layout, column_names);
    rm_free(text->context, above.last);
    return status;
}
