/* Octave's text format, with one variable. The entries of a sparse or diagonal matrix are written as those of
 * Matrix Market are, and a full matrix is a table.
 *
 *   # name: A
 *   # type: sparse matrix
 *   # nnz: 4
 *   # rows: 3
 *   # columns: 2
 */
#include "io/market/market.h"

#include <inttypes.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"

typedef enum { FULL, SCALAR, SPARSE, DIAGONAL } storage;

/* Whether the line is "# KEY: VALUE". `key` has its colon. */
static bool has_keyword(rm_slice line, const char *key, rm_slice *value)
{
    line = rm_slice_trim(line);
    if (rm_slice_is_empty(line) || !rm_market_starts_comment(*line.begin++) ||
        !rm_slice_is(rm_slice_take_word(&line), key))
        return false;
    *value = rm_slice_trim(line);
    return true;
}

static rm_slice take_filled_line(rm_slice *lines)
{
    rm_slice line = *lines;
    while (!rm_slice_is_empty(*lines) && rm_slice_is_empty(line = rm_slice_trim(rm_slice_take_line(lines))))
        continue;
    return line;
}

/* A table may have comments on its name and type too, but then they are not followed by a size. */
bool rm_octave_starts(rm_slice lines)
{
    static const char *const sizes[] = {"rows:", "nnz:", "ndims:", "size:", "elements:", "base,"};
    rm_slice value;
    for (int k = 0; k <= RM_MOST_TITLE_LINES && !rm_slice_is_empty(lines); k++) {
        rm_slice line = take_filled_line(&lines);
        if (!has_keyword(line, "name:", &value)) {
            if (rm_field_is_value(rm_slice_take_word(&line)))
                return false;
            continue;
        }
        if (!has_keyword(take_filled_line(&lines), "type:", &value))
            return false;
        bool sized = rm_slice_is(value, "scalar");
        line = take_filled_line(&lines);
        for (size_t j = 0; j < sizeof sizes / sizeof *sizes; j++)
            sized |= has_keyword(line, sizes[j], &value);
        return sized;
    }
    return false;
}

static int read_type(rm_text *text, storage *kind)
{
    static const struct {
        const char *type;
        storage kind;
    } types[] = {{"matrix", FULL},
                 {"scalar", SCALAR},
                 {"sparse matrix", SPARSE},
                 {"sparse bool matrix", SPARSE},
                 {"diagonal matrix", DIAGONAL}};
    rm_slice line, type = {0};
    int status;
    do
        status = rm_text_line(text, &line);
    while (line.begin && !has_keyword(line, "type:", &type));
    if (status)
        return status;
    rm_slice plain = type;
    for (rm_slice rest = type;
         rm_slice_starts_with(plain, "global ") || rm_slice_starts_with(plain, "float ");
         plain = rm_slice_trim(rest))
        rm_slice_take_word(&rest);
    for (size_t k = 0; k < sizeof types / sizeof *types; k++) {
        *kind = types[k].kind;
        if (rm_slice_is(plain, types[k].type))
            return 0;
    }
    return rm_text_fail(text, text->line, "Octave's type %s is not supported; save sparse(double(A))",
                        rm_slice_quote(type).text);
}

static int read_size(rm_text *text, const char *key, int64_t *size)
{
    rm_slice line, value;
    const int status = rm_text_line(text, &line);
    if (status || (line.begin && has_keyword(line, key, &value) && rm_field_count(value, size)))
        return status;
    return rm_text_fail(
        text, text->line,
        "Octave's header should have \"# %s\" and a number here, for a matrix of two dimensions", key);
}

static int read_shape(rm_text *text, storage kind, rm_shape *shape)
{
    *shape = (rm_shape){.rows = 1, .columns = 1, .stored = 1};
    if (kind == SCALAR)
        return 0;
    int status = kind == SPARSE ? read_size(text, "nnz:", &shape->stored) : 0;
    status = status ? status : read_size(text, "rows:", &shape->rows);
    status = status ? status : read_size(text, "columns:", &shape->columns);
    if (kind == DIAGONAL)
        shape->stored = shape->rows < shape->columns ? shape->rows : shape->columns;
    if (kind == FULL && shape->rows <= RM_MOST_DIMENSION && shape->columns <= RM_MOST_DIMENSION)
        shape->stored = shape->rows * shape->columns;
    return status ? status : rm_shape_check(shape, text);
}

static int read_full(rm_text *text, const rm_shape *shape, rm_matrix_file *file)
{
    const int64_t line = text->line;
    text->reading.header = text->reading.name_column = text->reading.triplets = RM_SAID_NO;
    text->reading.rows = 0;
    int status = rm_reading_set(text->context, &text->reading, "separator", "blank");
    status = status ? status : rm_table_read(text, file);
    if (status || (file->matrix.rows == shape->rows && file->matrix.columns == shape->columns))
        return status;
    return rm_text_fail(
        text, line,
        "the header announces %" PRId64 " by %" PRId64 " values, but %" PRId64 " by %" PRId64 " follow; %s",
        shape->rows, shape->columns, file->matrix.rows, file->matrix.columns,
        file->matrix.rows > shape->rows ? "save one variable to a file" : "the file may be cut off");
}

int rm_octave_read(rm_text *text, rm_matrix_file *file)
{
    storage kind = FULL;
    rm_market_header header = {.octave = true};
    int status = read_type(text, &kind);
    status = status ? status : read_shape(text, kind, &header.shape);
    if (status)
        return status;
    if (kind == FULL && header.shape.stored > 0)
        return read_full(text, &header.shape, file);
    header.indices = kind == SPARSE ? 2 : 0;
    header.diagonal = kind == DIAGONAL;
    file->matrix.rows = header.shape.rows;
    file->matrix.columns = header.shape.columns;
    return rm_market_read_entries(text, &header, &file->matrix.entries);
}
