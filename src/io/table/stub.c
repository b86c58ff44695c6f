/* Tables: the stub, which is a first column that names the rows and holds no values. */
#include "io/table/table.h"

#include <string.h>

#include "io/text/field.h"

enum { SAMPLE_ROWS = 100 };

static rm_slice first_cell(rm_slice line, char separator)
{
    rm_cells cells = rm_cells_start(line, separator);
    rm_slice cell = {line.begin, line.begin};
    rm_cells_next(&cells, &cell);
    return cell;
}

/* Dates, times and pairs such as 12-13 start as numbers do. 12kg and 1/2 are rather faulty values. */
static bool is_name(rm_slice cell)
{
    const char *at = cell.begin;
    while (at < cell.end && rm_is_digit(*at))
        at++;
    if (at > cell.begin && cell.end - at > 1 &&
        (*at == '-' || *at == ':' || *at == '_' ||
         (*at == '/' && memchr(at + 1, '/', (size_t)(cell.end - at - 1)))))
        return true;
    return !rm_slice_is_empty(cell) && !rm_field_is_value(cell) && !rm_slice_is(cell, "true") &&
           !rm_slice_is(cell, "false");
}

static bool has_values_beside(rm_slice line, char separator)
{
    rm_cells cells = rm_cells_start(line, separator);
    rm_slice name;
    return rm_cells_next(&cells, &name) && rm_cells_start_with_numbers(cells.rest);
}

static bool is_whole_number(rm_slice cell, int64_t *number)
{
    for (const char *at = cell.begin; at < cell.end; at++)
        if (!rm_is_digit(*at))
            return false;
    return rm_field_count(cell, number);
}

/* What the first cells of the first rows show. */
typedef struct {
    int rows, names;
    bool counts; /* they are whole numbers that go up by one */
    int64_t first;
    bool repeats;
} evidence;

static evidence weigh(rm_slice rows, char separator)
{
    evidence seen = {.counts = true};
    rm_slice cells[SAMPLE_ROWS];
    for (rm_slice row; seen.rows < SAMPLE_ROWS && !rm_slice_is_empty(row = rm_cells_take_row(&rows));
         seen.rows++) {
        const rm_slice cell = cells[seen.rows] = first_cell(row, separator);
        int64_t number = 0;
        seen.names += is_name(cell);
        seen.counts &= is_whole_number(cell, &number) && (seen.rows == 0 || number - seen.rows == seen.first);
        seen.first = seen.rows ? seen.first : number;
        for (int k = 0; k < seen.rows; k++)
            seen.repeats |= rm_slice_length(cells[k]) == rm_slice_length(cell) &&
                            memcmp(cells[k].begin, cell.begin, rm_slice_length(cell)) == 0;
    }
    return seen;
}

/* Whether the line could be a row of so many cells. One without any value is a title, unless a header fits.
 */
static bool fits(rm_slice header, rm_slice line, char separator, int64_t cells)
{
    return rm_cells_width(header, line, separator) == cells &&
           (has_values_beside(line, separator) ||
            (rm_cells_count(line, separator) == 1 && rm_cells_count(header, separator) == cells));
}

/* pandas and R leave the corner empty, and pandas calls it "Unnamed: 0" once it has read such a file. Without
 * a corner, R quotes the names. */
static bool header_shows_stub(rm_slice header, rm_slice row, char separator, int64_t unnamed)
{
    const rm_slice corner = first_cell(header, separator);
    row = rm_slice_trim(row);
    if (unnamed == 0)
        return rm_slice_is_empty(corner) || rm_slice_is(corner, "unnamed: 0");
    return unnamed == 1 && *row.begin == '"' && row.end[-1] != '"';
}

static rm_stub judge(const rm_reading *reading, evidence seen, rm_slice corner, int64_t unnamed,
                     int64_t cells)
{
    const bool numbers = seen.counts && seen.rows > 1;
    if (unnamed == 1 && numbers && seen.first == 1)
        return rm_slice_is(corner, "v1") || rm_slice_is(corner, "x1") || rm_slice_is(corner, "x")
                   ? RM_STUB_CLEAR
                   : RM_STUB_NUMBERS_PERHAPS;
    if (reading->expect == ROWMERGE_EXPECT_VECTOR && cells == 2 && numbers && seen.first <= 1)
        return RM_STUB_CLEAR;
    const bool names = unnamed == 0 || unnamed == 1 ? 2 * seen.names > seen.rows || seen.rows == 0
                                                    : seen.names == seen.rows && seen.rows > 1;
    return !names ? RM_STUB_NONE : seen.repeats ? RM_STUB_REPEATS : RM_STUB_CLEAR;
}

rm_stub rm_table_find_stub(const rm_reading *reading, rm_slice header, rm_slice rows, char separator)
{
    rm_slice rest = rows;
    int64_t lines;
    const rm_slice row = rm_cells_take_record(&rest, &lines), next = rm_cells_take_row(&rest);
    const int64_t cells = rm_cells_width(header, row, separator),
                  headings = rm_cells_count(header, separator);
    const int64_t unnamed = headings > 0 ? cells - headings : -1;
    if (reading->name_column == RM_SAID_NO || cells < 2 || !fits(header, row, separator, cells))
        return RM_STUB_NONE;
    if (header_shows_stub(header, row, separator, unnamed))
        return RM_STUB_CLEAR;
    if (!rm_slice_is_empty(next) && !fits(header, next, separator, cells))
        return RM_STUB_NONE;
    if (reading->name_column == RM_SAID_YES)
        return RM_STUB_CLEAR;
    return judge(reading, weigh(rows, separator), first_cell(header, separator), unnamed, cells);
}

/* pandas heads nameless columns ",0,1,2". */
static bool numbers_the_columns(rm_cells cells)
{
    int64_t expected = 0, number;
    for (rm_slice cell; rm_cells_next(&cells, &cell);)
        if (!is_whole_number(cell, &number) || number != expected++)
            return false;
    return true;
}

bool rm_table_heads_stub(rm_slice lines)
{
    const rm_slice header = rm_cells_take_row(&lines);
    rm_slice rest = lines, corner;
    const rm_slice row = rm_cells_take_row(&rest);
    const char separator = header.begin[rm_slice_starts_with(header, "\"\"") ? 2 : 0];
    rm_cells cells = rm_cells_start(header, separator);
    if (!separator || !strchr(",;|\t", separator) || !rm_cells_next(&cells, &corner) ||
        rm_slice_is_empty(first_cell(row, separator)) ||
        rm_cells_width(header, row, separator) != rm_cells_count(header, separator))
        return false;
    const evidence seen = weigh(lines, separator);
    return numbers_the_columns(cells) || 2 * seen.names > seen.rows || (seen.counts && seen.rows > 2);
}

bool rm_table_is_named_row(rm_slice line, char separator, int64_t cells)
{
    rm_cells rest = rm_cells_start(line, separator);
    rm_slice cell;
    if (rm_cells_count(line, separator) != cells || !rm_cells_next(&rest, &cell) || rm_slice_length(cell) < 2)
        return false;
    while (rm_cells_next(&rest, &cell))
        if (!rm_field_is_value(cell))
            return false;
    return true;
}

bool rm_table_heads_row_numbers(rm_slice heading)
{
    static const char *const words[] = {"id",  "index", "idx", "obs",    "observation", "row",   "no",
                                        "no.", "nr",    "nr.", "number", "station",     "point", "name"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (rm_slice_is(heading, words[k]))
            return true;
    return false;
}
