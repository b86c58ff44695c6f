/* Tables: the titles and the header, and where the rows begin. */
#include "io/table/table.h"

#include <string.h>

#include "io/file_limits.h"

void rm_table_gaps_note(rm_table_gaps *gaps, rm_slice line, int64_t number)
{
    if (rm_slice_is_empty(rm_slice_trim(line)) && !rm_cells_has(line, '\t'))
        gaps->blank_line = gaps->blank++ ? gaps->blank_line : number;
    else if (rm_slice_is_empty(rm_cells_first(line)))
        gaps->hollow_line = gaps->hollow++ ? gaps->hollow_line : number;
}

static int note_title(rm_text *text, rm_slice line, rm_table_heading *above)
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
    above->gaps = (rm_table_gaps){0};
    return 0;
}

/* Whether the first of the lines is the first row. */
static bool starts_rows(const rm_reading *reading, const rm_table_heading *above, rm_slice lines)
{
    rm_slice rest = lines, header = rm_table_last_title(above);
    int64_t count;
    const rm_slice line = rm_cells_take_record(&rest, &count);
    if (rm_slice_is_empty(rm_cells_first(line)))
        return false;
    const char separator = rm_table_row_separator(reading, header, line);
    const int64_t cells = rm_cells_width(header, line, separator),
                  headings = rm_cells_count(header, separator);
    const bool is_comment = rm_cells_is_void(line),
               headed = headings > 0 && cells - headings <= 1 && cells >= headings;
    if (is_comment && !rm_table_is_named_row(line, separator, cells))
        return false;
    if (reading->header == RM_SAID_YES && cells != headings && !rm_cells_start_with_numbers(header) &&
        !(headed && rm_table_find_stub(reading, header, lines, separator) != RM_STUB_NONE))
        return false;
    if (reading->header == RM_SAID_NO)
        header.end = header.begin;
    if (is_comment || !rm_cells_start_with_numbers(line))
        return rm_table_find_stub(reading, header, lines, separator) != RM_STUB_NONE;
    return reading->header != RM_SAID_NOTHING || reading->name_column == RM_SAID_NO ||
           (headed && headings > 1) || !rm_table_heads_stub(lines);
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

int rm_table_take_heading(rm_text *text, rm_table_heading *above, rm_slice *rows)
{
    while (above->count <= RM_MOST_TITLE_LINES) {
        int status = rm_text_peek_ahead(text, RM_TEXT_WINDOW / 2, rows);
        if (status)
            return status;
        if (rm_slice_is_empty(*rows))
            break;
        if (starts_rows(&text->reading, above, *rows))
            return 0;
        rm_slice rest = *rows;
        int64_t count;
        const rm_slice line = rm_cells_take_record(&rest, &count);
        rm_text_take(text, rest.begin, count);
        if (is_spoilt_banner(line))
            return rm_text_fail(text, text->line,
                                "%s is no proper banner; write one such as \"%%%%MatrixMarket matrix "
                                "coordinate real general\", and part all fields by blanks",
                                rm_slice_quote(line).text);
        rm_table_gaps_note(&above->gaps, line, text->line);
        status = rm_cells_is_void(line) ? 0 : note_title(text, line, above);
        if (status)
            return status;
    }
    if (above->count == 0)
        return rm_text_fail(text, 0, "the file is empty: it holds no numbers");
    return rm_text_fail(text, above->first_line,
                        "%s starts neither a Matrix Market file, nor a Harwell-Boeing file, "
                        "nor a table whose rows start with numbers, or with a name and numbers",
                        above->first.text);
}
