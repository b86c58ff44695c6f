#include "io/table/cells.h"

#include <string.h>

#include "io/file_limits.h"
#include "io/text/field.h"

static bool is_filler(char c)
{
    return rm_is_blank(c) || c == ',' || c == ';' || c == '|' || c == '"';
}

rm_cells rm_cells_start(rm_slice line, char separator)
{
    while (line.begin < line.end && (rm_is_blank(line.end[-1]) || line.end[-1] == separator))
        line.end--;
    if (separator == RM_SEPARATOR_BLANKS)
        line = rm_slice_trim(line);
    return (rm_cells){line, separator, rm_slice_is_empty(line)};
}

bool rm_cells_next(rm_cells *cells, rm_slice *cell)
{
    if (cells->ended)
        return false;
    const bool by_blanks = cells->separator == RM_SEPARATOR_BLANKS;
    const char *at = cells->rest.begin;
    for (bool quoted = false; at < cells->rest.end; at++) {
        quoted ^= *at == '"';
        if (!quoted && (by_blanks ? rm_is_blank(*at) : *at == cells->separator))
            break;
    }
    *cell = rm_slice_trim((rm_slice){cells->rest.begin, at});
    if (rm_slice_length(*cell) >= 2 && *cell->begin == '"' && cell->end[-1] == '"')
        *cell = rm_slice_trim((rm_slice){cell->begin + 1, cell->end - 1});
    cells->ended = at == cells->rest.end;
    cells->rest.begin = at + !cells->ended;
    if (by_blanks)
        cells->rest = rm_slice_trim(cells->rest);
    return true;
}

int64_t rm_cells_count(rm_slice line, char separator)
{
    rm_cells cells = rm_cells_start(line, separator);
    int64_t count = 0;
    for (rm_slice cell; rm_cells_next(&cells, &cell);)
        count++;
    return count;
}

int64_t rm_cells_count_all(rm_slice line, char separator)
{
    int64_t count = rm_cells_count(line, separator);
    if (separator == RM_SEPARATOR_BLANKS)
        return count;
    count += count == 0 && !rm_slice_is_empty(line);
    for (const char *at = rm_cells_start(line, separator).rest.end; at < line.end; at++)
        count += *at == separator;
    return count;
}

int64_t rm_cells_width(rm_slice header, rm_slice line, char separator)
{
    const int64_t filled = rm_cells_count(line, separator), headings = rm_cells_count(header, separator);
    return headings > filled && headings <= rm_cells_count_all(line, separator) ? headings : filled;
}

bool rm_cells_has(rm_slice line, char c)
{
    bool quoted = false;
    for (const char *at = line.begin; at < line.end; at++) {
        quoted ^= *at == '"';
        if (*at == c && !quoted)
            return true;
    }
    return false;
}

rm_slice rm_cells_first(rm_slice line)
{
    while (line.begin < line.end && is_filler(*line.begin))
        line.begin++;
    rm_slice cell = {line.begin, line.begin};
    while (cell.end < line.end && !is_filler(*cell.end))
        cell.end++;
    return cell;
}

/* A spreadsheet shows a number that is too wide for its column as #####. */
static bool starts_with_overflow(rm_slice line)
{
    const char *at = line.begin;
    while (at < line.end && *at == '#')
        at++;
    return at - line.begin >= 3 && at < line.end && *at != ' ' && is_filler(*at) &&
           rm_field_is_value(rm_cells_first((rm_slice){at, line.end}));
}

bool rm_cells_is_void(rm_slice line)
{
    const rm_slice first = rm_cells_first(line);
    return rm_slice_is_empty(first) ||
           (first.begin == rm_slice_trim(line).begin && (*first.begin == '#' || *first.begin == '%') &&
            !rm_field_is_value(first) && !starts_with_overflow(line));
}

/* "2024 survey" is a title, though it starts as a row does: it has one number, and more words than that. */
bool rm_cells_start_with_numbers(rm_slice line)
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

/* The line's last quote, if its quotes are odd in number; else NULL. */
static const char *unpaired_quote(rm_slice line)
{
    const char *last = NULL;
    for (const char *at = line.begin; (at = memchr(at, '"', (size_t)(line.end - at))); at++)
        last = last ? NULL : at;
    return last;
}

/* A stray quote, as in a title about 5" pipes, joins no lines: the pair must stand around a whole cell. */
rm_slice rm_cells_take_record(rm_slice *lines, int64_t *count)
{
    const rm_slice line = rm_slice_take_line(lines);
    const char *const opening = unpaired_quote(line);
    *count = 1;
    if (!opening || *line.begin == '#' || *line.begin == '%' ||
        (opening > line.begin && !is_filler(opening[-1])))
        return line;
    rm_slice rest = *lines;
    for (int added = 1; added <= RM_MOST_WRAPPED_LINES && !rm_slice_is_empty(rest); added++) {
        const rm_slice next = rm_slice_take_line(&rest);
        if (!unpaired_quote(next))
            continue;
        const char *const closing = memchr(next.begin, '"', rm_slice_length(next));
        if (closing + 1 < next.end && !is_filler(closing[1]))
            break;
        *count += added;
        *lines = rest;
        return (rm_slice){line.begin, next.end};
    }
    return line;
}

int rm_cells_read_record(rm_text *text, rm_slice *record)
{
    enum { AHEAD_BYTES = 4096 }; /* so that the window does not end within a record */
    rm_slice lines;
    int64_t count;
    const int status = rm_text_peek_ahead(text, AHEAD_BYTES, &lines);
    *record = (rm_slice){NULL, NULL};
    if (rm_slice_is_empty(lines))
        return status;
    *record = rm_cells_take_record(&lines, &count);
    rm_text_take(text, lines.begin, count);
    return 0;
}

rm_slice rm_cells_take_row(rm_slice *lines)
{
    for (int64_t count; !rm_slice_is_empty(*lines);) {
        const rm_slice line = rm_cells_take_record(lines, &count);
        if (!rm_cells_is_void(line))
            return line;
    }
    return *lines;
}
