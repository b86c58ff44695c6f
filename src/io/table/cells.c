#include "io/table/cells.h"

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
