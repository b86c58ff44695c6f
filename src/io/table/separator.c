/* Tables: the separator, and the meaning of commas. */
#include "io/table/table.h"

#include <inttypes.h>
#include <string.h>

#include "io/text/field.h"

enum { SAMPLE_ROWS = 1000 };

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
    rm_slice cell;
    if (!rm_is_blank(*row.begin) && !rm_field_is_value(rm_cells_first(row)))
        rm_cells_next(&cells, &cell); /* a name */
    while (rm_cells_next(&cells, &cell))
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

/* The separator that the header shows, where the row alone could mislead; or 0. */
static char declared_separator(rm_slice header, rm_slice row)
{
    if (rm_slice_starts_with(header, "sep=") && rm_slice_length(header) == 5 && header.begin[4] &&
        strchr(",;|\t", header.begin[4]))
        return header.begin[4];
    const char own = find_separator(header);
    const bool tabs =
        rm_cells_has(rm_slice_trim(header), '\t') && !rm_cells_has(row, ';') && !rm_cells_has(row, ',');
    const char separator = (char)(tabs ? '\t' : own);
    /* A row's name may hold any other separator. */
    const bool named = own != RM_SEPARATOR_BLANKS && !rm_field_is_value(rm_cells_first(row));
    return (char)((tabs || named) &&
                          rm_cells_count(header, separator) == rm_cells_width(header, row, separator)
                      ? separator
                      : 0);
}

/* As in the row  P1 1,5 2,5  under a header without commas. */
static bool has_name_and_decimal_commas(rm_slice header, rm_slice row)
{
    rm_cells cells = rm_cells_start(row, RM_SEPARATOR_BLANKS);
    rm_slice name;
    return !rm_cells_has(header, ',') && rm_cells_next(&cells, &name) && !cells.ended &&
           !rm_cells_has((rm_slice){row.begin, cells.rest.begin}, ',') && words_are_numbers(cells.rest);
}

char rm_table_row_separator(const rm_reading *reading, rm_slice header, rm_slice row)
{
    const char declared =
        (char)(reading->separator ? rm_reading_separator(reading) : declared_separator(header, row));
    if (declared)
        return declared;
    const char separator = find_separator(row);
    if (separator == RM_SEPARATOR_BLANKS && reading->missing && rm_cells_has(row, '\t') &&
        !rm_cells_has(row, ' '))
        return '\t';
    return (char)(separator == ',' && has_name_and_decimal_commas(header, row) ? RM_SEPARATOR_BLANKS
                                                                               : separator);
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
    const uint64_t first_gaps = gaps_between_tabs(rm_cells_take_row(&rows), &first_tabs);
    bool differ = false;
    rm_slice row;
    for (int k = 1; first_tabs > 0 && k < SAMPLE_ROWS && !rm_slice_is_empty(row = rm_cells_take_row(&rows));
         k++) {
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
static int settle_commas(rm_text *text, rm_slice rows, rm_slice header, int64_t line, char *separator)
{
    const int expect = text->reading.expect;
    const comma_evidence seen = weigh_commas(rows, line);
    *separator = RM_SEPARATOR_NONE;
    if (!seen.comma_line)
        return 0;
    const int64_t names = rm_cells_count(header, ',');
    if (seen.two || text->reading.name_column == RM_SAID_YES || (names == 2 && !seen.one)) {
        *separator = ',';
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
                            "add a header row that names each column, or use the option separator",
                            rm_slice_quote(rm_cells_take_row(&rows)).text);
    rm_text_remark(text, "commas, as on line %" PRId64 ", were read as separators and not as decimal marks",
                   seen.comma_line);
    *separator = ',';
    return 0;
}

int rm_table_find_separator(rm_text *text, rm_slice header, rm_slice rows, int64_t line, char *separator)
{
    rm_slice rest = rows;
    int64_t count;
    const rm_slice row = rm_cells_take_record(&rest, &count);
    *separator = rm_table_row_separator(&text->reading, header, row);
    if (*separator != RM_SEPARATOR_BLANKS || text->reading.separator)
        return 0;
    if (has_empty_cells(rows))
        *separator = '\t';
    else if (rm_cells_count(row, RM_SEPARATOR_BLANKS) == 1)
        return settle_commas(text, rows, header, line, separator);
    return 0;
}
