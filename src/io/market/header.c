/* Matrix Market: the banner and the size line. */
#include "io/market/market.h"

#include <inttypes.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"

/* Takes "%%MatrixMarket" off the line, if it starts so. */
static bool take_banner_word(rm_slice *line)
{
    rm_slice rest = rm_slice_trim(*line);
    const char *const first = rest.begin;
    while (rest.begin < rest.end && (*rest.begin == '%' || rm_is_blank(*rest.begin)))
        rest.begin++;
    if (rest.begin == first || !rm_slice_is(rm_slice_take_word(&rest), "matrixmarket"))
        return false;
    *line = rest;
    return true;
}

bool rm_market_starts(rm_slice lines)
{
    for (int k = 0; k <= RM_MOST_TITLE_LINES && !rm_slice_is_empty(lines);) {
        rm_slice line = rm_slice_take_line(&lines);
        if (take_banner_word(&line))
            return true;
        const rm_slice word = rm_slice_take_word(&line);
        if (rm_field_is_value(word))
            return false;
        k += !rm_slice_is_empty(word);
    }
    return false;
}

/* Takes the banner's next word, and gives its place among the choices, which end with NULL; or fails. */
static int choose(const rm_text *text, rm_slice *banner, const char *const *choices, const char *expected,
                  int *choice)
{
    const rm_slice word = rm_slice_take_word(banner);
    for (*choice = 0; choices[*choice]; ++*choice)
        if (rm_slice_is(word, choices[*choice]))
            return 0;
    if (rm_slice_is(word, "complex"))
        return rm_text_fail(text, text->line, "the matrix is complex, and only real matrices are supported");
    return rm_text_fail(text, text->line, "the banner has %s where it should say %s",
                        rm_slice_is_empty(word) ? "nothing" : rm_slice_quote(word).text, expected);
}

static int parse_banner(rm_text *text, rm_slice banner, rm_market_header *header, bool *vector)
{
    static const char *const objects[] = {"matrix", "vector", NULL};
    static const char *const layouts[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"pattern", "real", "double", "integer", "unsigned-integer", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric", NULL};
    static const int mirrors[] = {0, 1, 1, -1};
    int object, layout, field, symmetry;
    if (choose(text, &banner, objects, "matrix or vector", &object) ||
        choose(text, &banner, layouts, "coordinate or array", &layout) ||
        choose(text, &banner, fields, "real, integer or pattern", &field) ||
        choose(text, &banner, symmetries, "general, symmetric or skew-symmetric", &symmetry))
        return ROWMERGE_BAD_INPUT;
    if (!rm_slice_is_empty(rm_slice_trim(banner)))
        rm_text_remark(text, "%s at the end of the banner was passed over", rm_slice_quote(banner).text);
    *vector = object == 1;
    *header = (rm_market_header){.shape.mirror = mirrors[symmetry],
                                 .indices = layout == 1 ? 0
                                            : *vector   ? 1
                                                        : 2,
                                 .pattern = field == 0};
    if (header->pattern && header->indices == 0)
        return rm_text_fail(text, text->line, "an array has values, so it cannot be a pattern");
    return 0;
}

static int parse_sizes(const rm_text *text, rm_slice line, bool vector, rm_market_header *header)
{
    rm_shape *const shape = &header->shape;
    rm_slice rest = line;
    shape->columns = 1;
    const bool good = rm_field_count(rm_slice_take_word(&rest), &shape->rows) &&
                      (vector || rm_field_count(rm_slice_take_word(&rest), &shape->columns)) &&
                      (!header->indices || rm_field_count(rm_slice_take_word(&rest), &shape->stored));
    rest = rm_slice_trim(rest);
    if (!good || (!rm_slice_is_empty(rest) && !rm_market_starts_comment(*rest.begin)))
        return rm_text_fail(text, text->line, "the size line %s should give the number of rows%s%s",
                            rm_slice_quote(line).text, vector ? "" : ", of columns",
                            header->indices ? ", of entries" : "");
    if (!header->indices && shape->rows <= RM_MOST_DIMENSION && shape->columns <= RM_MOST_DIMENSION)
        shape->stored =
            shape->mirror ? shape->rows * (shape->rows + shape->mirror) / 2 : shape->rows * shape->columns;
    return rm_shape_check(shape, text);
}

static int read_header(rm_text *text, rm_market_header *header)
{
    rm_slice line;
    bool vector = false;
    int status;
    do
        status = rm_text_line(text, &line);
    while (line.begin && !take_banner_word(&line));
    if (line.begin)
        status = parse_banner(text, line, header, &vector);
    while (!status) {
        status = rm_text_line(text, &line);
        if (!status && !line.begin)
            return rm_text_fail(text, text->line, "the file is cut off before its size line");
        if (!status && !rm_market_starts_comment(*rm_slice_trim(line).begin))
            return parse_sizes(text, line, vector, header);
    }
    return status;
}

int rm_market_read(rm_text *text, rm_matrix *matrix)
{
    rm_market_header header = {0};
    const int status = read_header(text, &header);
    if (status)
        return status;
    matrix->rows = header.shape.rows;
    matrix->columns = header.shape.columns;
    return rm_market_read_entries(text, &header, &matrix->entries);
}
