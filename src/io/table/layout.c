/* Tables: titles, the header row, the separator and the meaning of commas. */
#include "io/table/table.h"

#include <inttypes.h>
#include <string.h>

#include "io/file_limits.h"
#include "io/text/field.h"

enum { SAMPLE_ROWS = 1000 };

/* The lines of words above the first row. The last is the header, if it fits the rows. */
typedef struct {
    int count;
    int64_t first_line, last_line;
    rm_quotation first;
    char *last; /* a copy, as the window may move on */
    size_t last_length;
} heading;

static rm_slice last_title(const heading *above)
{
    const char *const begin = above->last ? above->last : "";
    return (rm_slice){begin, begin + above->last_length};
}

/* The next line that is not void, or an empty slice. */
static rm_slice take_row(rm_slice *lines)
{
    while (!rm_slice_is_empty(*lines)) {
        const rm_slice line = rm_slice_take_line(lines);
        if (!rm_cells_is_void(line))
            return line;
    }
    return *lines;
}

static int note_title(rm_text *text, rm_slice line, heading *above)
{
    if (above->count++ == 0) {
        above->first_line = text->line;
        above->first = rm_slice_quote(line);
    }
    char *const copy = rm_reallocate(text->context, above->last, (int64_t)rm_slice_length(line), 1);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    above->last = memcpy(copy, line.begin, rm_slice_length(line));
    above->last_length = rm_slice_length(line);
    above->last_line = text->line;
    return 0;
}

/* Whether every word is a number, as in "1,5 2,5" and not in "1, 5". */
static bool words_are_numbers(rm_slice line)
{
    rm_cells cells = rm_cells_start(line, RM_SEPARATOR_BLANKS);
    rm_decimal number;
    for (rm_slice cell; rm_cells_next(&cells, &cell);)
        if (!rm_field_number(cell, RM_DECIMAL_COMMA, &number) || *cell.begin == ',')
            return false;
    return true;
}

/* Single tabs part cells. Tabs in runs, or with blanks between other numbers, only line the numbers up. */
static bool tabs_part_cells(rm_slice row)
{
    rm_cells cells = rm_cells_start(row, '\t');
    for (rm_slice cell; rm_cells_next(&cells, &cell);)
        if (rm_cells_count(cell, RM_SEPARATOR_BLANKS) != 1 && !rm_field_is_grouped(cell))
            return false;
    return true;
}

static char find_separator(rm_slice row)
{
    const rm_slice trimmed = rm_slice_trim(row);
    if (rm_cells_has(row, ';'))
        return ';';
    if (rm_cells_has(row, '|'))
        return '|';
    if (rm_cells_has(row, ',') && !words_are_numbers(row) &&
        (!rm_cells_has(trimmed, '\t') || memmem(row.begin, rm_slice_length(row), ",\t", 2)))
        return ',';
    return rm_cells_has(trimmed, '\t') && tabs_part_cells(row) ? '\t' : RM_SEPARATOR_BLANKS;
}

/* R and pandas write each row's name first, under an empty heading or none. */
static bool has_row_names(rm_slice header, rm_slice row, char separator)
{
    rm_cells cells = rm_cells_start(header, separator);
    rm_slice first;
    const int64_t unnamed = rm_cells_count(row, separator) - rm_cells_count(header, separator);
    if (!rm_cells_next(&cells, &first))
        return false;
    if (unnamed == 0)
        return rm_slice_is_empty(first);
    row = rm_slice_trim(row);
    return unnamed == 1 && *row.begin == '"' && row.end[-1] != '"';
}

/* "2024 survey" is a title, though it starts as a row does: it has one number, and more words than that. */
static bool starts_with_numbers(rm_slice line)
{
    const rm_slice first = rm_cells_first(line);
    if (!rm_field_is_value(first))
        return false;
    rm_decimal second;
    if (rm_field_number(rm_cells_first((rm_slice){first.end, line.end}), 0, &second))
        return true;
    int balance = 0;
    for (rm_slice word; !rm_slice_is_empty(word = rm_slice_take_word(&line));)
        balance +=
            rm_field_is_value(rm_cells_first(word)) || rm_slice_is_empty(rm_cells_first(word)) ? 1 : -1;
    return balance >= 0;
}

/* pandas heads nameless columns ",0,1,2". With its empty cell, this is no row. */
static bool numbers_the_columns(rm_slice line)
{
    if (*line.begin != ',' && *line.begin != ';')
        return false;
    rm_cells cells = rm_cells_start((rm_slice){line.begin + 1, line.end}, *line.begin);
    int64_t expected = 0, number;
    for (rm_slice cell; rm_cells_next(&cells, &cell);)
        if (!rm_field_count(cell, &number) || number != expected++)
            return false;
    return true;
}

static bool starts_rows(const heading *above, rm_slice line)
{
    if (starts_with_numbers(line))
        return above->count > 0 || !numbers_the_columns(line);
    const char separator = find_separator(line);
    if (above->count == 0 || !has_row_names(last_title(above), line, separator))
        return false;
    rm_cells cells = rm_cells_start(line, separator);
    rm_slice name;
    return rm_cells_next(&cells, &name) && starts_with_numbers(cells.rest);
}

/* Under a banner that a spreadsheet or a typing error has spoilt, the entries would pass for a table. */
static bool is_spoilt_banner(rm_slice line)
{
    const char *wanted = "matrixmark";
    for (const char *at = line.begin; at < line.end && *wanted; at++) {
        const char letter = (char)(*at | 0x20);
        if (letter >= 'a' && letter <= 'z' && letter != *wanted++)
            return false;
    }
    return !*wanted;
}

/* Leaves `rows` at the first row. */
static int take_heading(rm_text *text, heading *above, rm_slice *rows)
{
    while (above->count <= RM_MOST_TITLE_LINES) {
        int status = rm_text_peek(text, rows);
        if (status)
            return status;
        if (rm_slice_is_empty(*rows))
            break;
        rm_slice rest = *rows;
        const rm_slice line = rm_slice_take_line(&rest);
        const bool is_void = rm_cells_is_void(line);
        if (!is_void && starts_rows(above, line))
            return 0;
        rm_text_take(text, rest.begin, 1);
        if (is_spoilt_banner(line))
            return rm_text_fail(text, text->line,
                                "%s is no proper banner; write one such as \"%%%%MatrixMarket matrix "
                                "coordinate real general\", and part all fields by blanks",
                                rm_slice_quote(line).text);
        status = is_void ? 0 : note_title(text, line, above);
        if (status)
            return status;
    }
    if (above->count == 0)
        return rm_text_fail(text, 0, "the file is empty: it holds no numbers");
    return rm_text_fail(text, above->first_line,
                        "%s starts neither a Matrix Market file, nor a Harwell-Boeing file, "
                        "nor a table whose rows start with numbers",
                        above->first.text);
}

/* Hashes which of the row's tabs follow an empty cell. */
static uint64_t gaps_between_tabs(rm_slice row, int64_t *tabs)
{
    uint64_t gaps = 0;
    *tabs = 0;
    for (const char *at = row.begin; at < row.end; at++) {
        if (*at == '\t')
            gaps = 3 * gaps + (at == row.begin || at[-1] == '\t');
        *tabs += *at == '\t';
    }
    return gaps;
}

/* A spreadsheet writes as many tabs on every line. Where its empty cells differ from row to row, reading
 * the tabs as blanks would move values into other columns. */
static bool has_empty_cells(rm_slice rows)
{
    int64_t first_tabs, tabs;
    const uint64_t first_gaps = gaps_between_tabs(take_row(&rows), &first_tabs);
    bool differ = false;
    rm_slice row;
    for (int k = 1; first_tabs > 0 && k < SAMPLE_ROWS && !rm_slice_is_empty(row = take_row(&rows)); k++) {
        differ |= gaps_between_tabs(row, &tabs) != first_gaps;
        if (tabs != first_tabs)
            return false;
    }
    return differ;
}

/* What the first rows show, when they look like 1,5 or 2. */
typedef struct {
    int64_t comma_line; /* the first with a comma, or 0 */
    bool two;           /* some row can only be two numbers, as 1,-5 or 1,5.5 */
    bool one;           /* some row is likely one number: it has no comma, or digits such as 1,05 */
} comma_evidence;

static comma_evidence weigh_commas(rm_slice rows, int64_t line)
{
    comma_evidence seen = {0};
    bool lone = false, padded = false;
    for (int k = 0; k < SAMPLE_ROWS && !rm_slice_is_empty(rows); line++) {
        const rm_slice row = rm_slice_trim(rm_slice_take_line(&rows));
        if (rm_cells_is_void(row))
            continue;
        k++;
        const char *const comma =
            rm_cells_has(row, ',') ? memchr(row.begin, ',', rm_slice_length(row)) : NULL;
        rm_decimal number;
        lone |= !comma;
        if (comma && !seen.comma_line)
            seen.comma_line = line;
        if (comma && !rm_field_number(row, RM_DECIMAL_COMMA, &number))
            seen.two = true;
        else if (comma)
            padded |= (comma[1] == '0' && comma + 2 < row.end && rm_is_digit(comma[2])) ||
                      rm_slice_starts_with(row, "-0,");
    }
    seen.one = lone || padded;
    seen.two &= !lone;
    return seen;
}

/* For a table whose first row is one number, or one word that could be. */
static int settle_commas(rm_text *text, rm_slice rows, rm_slice header, int expect, rm_table_layout *layout)
{
    const comma_evidence seen = weigh_commas(rows, layout->first_line);
    layout->separator = RM_SEPARATOR_NONE;
    if (!seen.comma_line)
        return 0;
    const int64_t names = rm_cells_count(header, ',');
    if (seen.two || (names == 2 && !seen.one)) {
        layout->separator = ',';
        return 0;
    }
    if (expect == ROWMERGE_EXPECT_VECTOR || seen.one ||
        (names == 1 && (expect == ROWMERGE_EXPECT_ANY || rm_cells_count(header, RM_SEPARATOR_BLANKS) == 1))) {
        rm_text_remark(text, "commas, as on line %" PRId64 ", were read as decimal marks", seen.comma_line);
        return 0;
    }
    if (expect == ROWMERGE_EXPECT_ANY)
        return rm_text_fail(text, seen.comma_line,
                            "ambiguous comma: %s could be one number or two; use decimal points, "
                            "or add a header row that names each column",
                            rm_slice_quote(take_row(&rows)).text);
    rm_text_remark(text, "commas, as on line %" PRId64 ", were read as separators and not as decimal marks",
                   seen.comma_line);
    layout->separator = ',';
    return 0;
}

static bool has_fraction(rm_slice line)
{
    rm_decimal number;
    for (rm_slice word; !rm_slice_is_empty(word = rm_slice_take_word(&line));)
        if (rm_field_number(word, RM_DECIMAL_COMMA, &number) && number.mark && rm_is_digit(word.end[-1]))
            return true;
    return false;
}

/* A first row with one bad cell must not pass for a header, nor may a named column be empty. */
static int check_header(const rm_text *text, rm_slice header, int64_t line, rm_slice row,
                        const rm_table_layout *layout)
{
    const int64_t names = rm_cells_count(header, layout->separator);
    if (names > layout->cells && layout->separator != RM_SEPARATOR_BLANKS && row.end[-1] == layout->separator)
        return rm_text_fail(text, layout->first_line,
                            "column %" PRId64 " has a heading but no value; write 0 for a zero",
                            layout->cells + 1);
    if (layout->cells == 1 && has_fraction(header))
        return rm_text_fail(text, line, "%s is not a number; if it is a title, start it with #",
                            rm_slice_quote(header).text);
    if (names != layout->cells)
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
    if (numbers > 0 && word.begin)
        return rm_text_fail(
            text, line, "%s is not a number, but the line has numbers too; if it is a title, start it with #",
            rm_slice_quote(word).text);
    return 0;
}

/* The separator that the header shows, where the row alone could mislead; or 0. */
static char declared_separator(rm_slice header, rm_slice row)
{
    if (rm_slice_starts_with(header, "sep=") && rm_slice_length(header) == 5 && header.begin[4] &&
        strchr(",;|\t", header.begin[4]))
        return header.begin[4];
    const bool tabs =
        rm_cells_has(rm_slice_trim(header), '\t') && !rm_cells_has(row, ';') && !rm_cells_has(row, ',');
    return tabs && rm_cells_count(header, '\t') == rm_cells_count(row, '\t') ? '\t' : 0;
}

static int read_heading(rm_text *text, const heading *above, rm_slice row, rm_table_layout *layout)
{
    const rm_slice header = last_title(above);
    const int64_t names = rm_cells_count(header, layout->separator);
    if (above->count == 1)
        rm_text_remark(text, "line %" PRId64 ", %s, was taken as a header", above->first_line,
                       above->first.text);
    else
        rm_text_remark(text, "lines %" PRId64 " to %" PRId64 " were taken as a header", above->first_line,
                       above->last_line);
    layout->names_first = has_row_names(header, row, layout->separator);
    layout->named = names == layout->cells || layout->names_first;
    if (layout->names_first)
        rm_text_remark(text, "the first column has no heading, and was taken as the names of the rows");
    else if (names > 1 && names < layout->cells)
        rm_text_remark(text, "it has %" PRId64 " names, but the rows have %" PRId64 " columns", names,
                       layout->cells);
    return numbers_the_columns(header) && layout->names_first
               ? 0
               : check_header(text, header, above->last_line, row, layout);
}

static int lay_out(rm_text *text, const heading *above, rm_slice rows, int expect, rm_table_layout *layout)
{
    rm_slice rest = rows;
    const rm_slice header = last_title(above), row = take_row(&rest);
    *layout = (rm_table_layout){.separator = find_separator(row), .first_line = text->line + 1};
    int status = 0;
    const char declared = declared_separator(header, row);
    if (declared)
        layout->separator = declared;
    else if (layout->separator == RM_SEPARATOR_BLANKS && has_empty_cells(rows))
        layout->separator = '\t';
    else if (layout->separator == RM_SEPARATOR_BLANKS && rm_cells_count(row, RM_SEPARATOR_BLANKS) == 1)
        status = settle_commas(text, rows, header, expect, layout);
    layout->cells = rm_cells_count(row, layout->separator);
    layout->comma_is_decimal = layout->separator == ';';
    return status || above->count == 0 ? status : read_heading(text, above, row, layout);
}

int rm_table_find_layout(rm_text *text, int expect, rm_table_layout *layout)
{
    heading above = {0};
    rm_slice rows;
    int status = take_heading(text, &above, &rows);
    if (!status)
        status = lay_out(text, &above, rows, expect, layout);
    rm_free(text->context, above.last);
    return status;
}
