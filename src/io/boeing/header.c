/* Harwell-Boeing and Rutherford-Boeing: the header.
 *
 *   title                                              key
 *   lines in all, of pointers, of indices, of values [, of right-hand sides]
 *   type   rows   columns   entries   [elemental entries]
 *   (pointer format) (index format) [(value format) [(right-hand-side format)]]
 *   [type of the right-hand sides, their number, their entries]
 */
#include "io/boeing/boeing.h"

#include <string.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"

static char letter(rm_slice word, size_t k)
{
    return (char)(k < rm_slice_length(word) ? word.begin[k] | 0x20 : ' ');
}

static bool is_type_line(rm_slice line)
{
    const rm_slice type = rm_slice_take_word(&line);
    int64_t rows;
    return rm_slice_length(type) == 3 && strchr("rcipq", letter(type, 0)) &&
           strchr("suhzr", letter(type, 1)) && strchr("ae", letter(type, 2)) &&
           rm_field_count(rm_slice_take_word(&line), &rows);
}

/* The lines that are not blank before the line of counts, or -1 if this is another format. A title can be
 * blank, so the header is found by its third and fourth lines. */
static int count_title_lines(rm_slice lines)
{
    bool after_type = false;
    for (int k = 0; k <= RM_MOST_TITLE_LINES && !rm_slice_is_empty(lines);) {
        const rm_slice line = rm_slice_trim(rm_slice_take_line(&lines));
        if (rm_slice_is_empty(line))
            continue;
        if (after_type && *line.begin == '(')
            return k - 2;
        after_type = k++ > 0 && is_type_line(line);
        if (after_type && rm_slice_is_empty(lines))
            return k - 2;
    }
    return -1;
}

bool rm_boeing_starts(rm_slice lines)
{
    return count_title_lines(lines) >= 0;
}

static int next_line(rm_text *text, rm_slice *line)
{
    const int status = rm_text_line(text, line);
    return status || line->begin ? status
                                 : rm_text_fail(text, text->line, "the file is cut off within its header");
}

static int parse_counts(const rm_text *text, rm_slice line, bool *has_rhs)
{
    enum { RHS_FIELD = 4 };
    int64_t counts[RHS_FIELD + 1] = {0};
    rm_slice rest = line;
    for (int k = 0; k <= RHS_FIELD; k++) {
        const rm_slice word = rm_slice_take_word(&rest);
        if (!rm_field_count(word, &counts[k]) && (k < RHS_FIELD - 1 || !rm_slice_is_empty(word)))
            return rm_text_fail(text, text->line, "%s should be the counts of lines in a Harwell-Boeing file",
                                rm_slice_quote(line).text);
    }
    *has_rhs = counts[RHS_FIELD] > 0;
    return 0;
}

static int parse_type(const rm_text *text, rm_slice line, rm_boeing_header *header)
{
    rm_slice rest = line;
    const rm_slice type = rm_slice_take_word(&rest);
    if (letter(type, 0) == 'c')
        return rm_text_fail(text, text->line, "the matrix is complex, and only real matrices are supported");
    if (letter(type, 2) == 'e')
        return rm_text_fail(text, text->line,
                            "the matrix is elemental, and only assembled matrices are supported");
    if (letter(type, 0) == 'q')
        return rm_text_fail(text, text->line,
                            "the matrix has its values in another file; change its type from q to p to read "
                            "the pattern alone");
    rm_shape *const shape = &header->shape;
    header->pattern = letter(type, 0) == 'p';
    shape->mirror = letter(type, 1) == 'z' ? -1 : letter(type, 1) == 's' || letter(type, 1) == 'h';
    if (!rm_field_count(rm_slice_take_word(&rest), &shape->rows) ||
        !rm_field_count(rm_slice_take_word(&rest), &shape->columns) ||
        !rm_field_count(rm_slice_take_word(&rest), &shape->stored))
        return rm_text_fail(text, text->line,
                            "%s should give the type and the number of rows, of columns and of entries",
                            rm_slice_quote(line).text);
    return rm_shape_check(shape, text);
}

static int parse_formats(const rm_text *text, rm_slice line, bool has_rhs, rm_boeing_header *header)
{
    rm_slice rest = line;
    const char *faulty = NULL;
    if (!rm_fortran_take_format(&rest, &header->pointers))
        faulty = "pointers";
    else if (!rm_fortran_take_format(&rest, &header->indices))
        faulty = "row indices";
    else if (!rm_fortran_take_format(&rest, &header->values) && !header->pattern && header->shape.stored > 0)
        faulty = "values";
    else if (has_rhs && !rm_fortran_take_format(&rest, &header->rhs)) {
        /* A pattern leaves the place of the value format blank, so the third format was this one. */
        header->rhs = header->values;
        faulty = header->pattern && header->rhs.per_line > 0 && rm_slice_is_empty(rm_slice_trim(rest))
                     ? NULL
                     : "right-hand sides";
    }
    if (faulty)
        return rm_text_fail(text, text->line,
                            "the Fortran format of the %s is missing or not understood; it should be like "
                            "(16I5) or (1P,4E20.12)",
                            faulty);
    return 0;
}

static int parse_rhs_type(const rm_text *text, rm_slice line, rm_boeing_header *header)
{
    rm_slice rest = rm_slice_trim(line);
    rm_slice type = {rest.begin, rest.begin};
    while (type.end < rest.end && !rm_is_digit(*type.end))
        type.end++;
    rest.begin = type.end;
    rm_shape *const shape = &header->rhs_shape;
    header->sparse_rhs = letter(type, 0) == 'm';
    header->has_more = letter(type, 1) == 'g' || letter(type, 1) == 'x' || letter(type, 2) == 'x';
    if ((!header->sparse_rhs && letter(type, 0) != 'f') ||
        !rm_field_count(rm_slice_take_word(&rest), &shape->columns) ||
        (header->sparse_rhs && !rm_field_count(rm_slice_take_word(&rest), &shape->stored)))
        return rm_text_fail(text, text->line,
                            "%s should give the type of the right-hand sides, F or M, and their number",
                            rm_slice_quote(line).text);
    /* The rows were checked with the matrix, and may be as empty here as they like. */
    if (!header->sparse_rhs && shape->columns <= RM_MOST_DIMENSION)
        shape->stored = header->shape.rows * shape->columns;
    const int status = rm_shape_check(shape, text);
    shape->rows = header->shape.rows;
    return status;
}

int rm_boeing_read_header(rm_text *text, rm_boeing_header *header)
{
    *header = (rm_boeing_header){0};
    rm_slice line;
    bool has_rhs = false;
    int status = rm_text_peek(text, &line);
    for (int k = status ? 0 : count_title_lines(line); !status && k > 0; k--)
        status = next_line(text, &line);
    status = status ? status : next_line(text, &line);
    status = status ? status : parse_counts(text, line, &has_rhs);
    status = status ? status : next_line(text, &line);
    status = status ? status : parse_type(text, line, header);
    status = status ? status : next_line(text, &line);
    status = status ? status : parse_formats(text, line, has_rhs, header);
    if (status || !has_rhs)
        return status;
    status = next_line(text, &line);
    return status ? status : parse_rhs_type(text, line, header);
}
