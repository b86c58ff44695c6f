/* Rutherford-Boeing: the header of a supplementary file.
 *
 *   title                                              key
 *   rhsrd   case   r   rows   vectors   entries
 *   (value format)       or, when sparse,       (pointer format) (index format) (value format)
 *
 * The first word gives the kind of data in three letters, its side of the matrix (right, left or symmetric)
 * and its storage (dense, sparse or elemental). The last two may be blank, and so may the name of the case.
 * The single letter is the field: real, integer, complex or pattern. */
#include "io/boeing/boeing.h"

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/text/field.h"

enum { KIND_LETTERS = 3, STORAGE_COLUMN = 4 };

typedef struct {
    bool is_rhs;
    char storage, field;
    rm_shape shape;
} description;

static rm_slice take_last_word(rm_slice *line)
{
    *line = rm_slice_trim(*line);
    const char *const end = line->end;
    while (line->end > line->begin && !rm_is_blank(line->end[-1]))
        line->end--;
    return (rm_slice){line->end, end};
}

static bool describes_vectors(rm_slice line, description *found)
{
    /* Right-hand sides, solutions and estimates of them. */
    *found = (description){.is_rhs = rm_slice_starts_with(line, "rhs")};
    if (!found->is_rhs && !rm_slice_starts_with(line, "sln") && !rm_slice_starts_with(line, "est"))
        return false;
    rm_shape *const shape = &found->shape;
    if (!rm_field_count(take_last_word(&line), &shape->stored) ||
        !rm_field_count(take_last_word(&line), &shape->columns) ||
        !rm_field_count(take_last_word(&line), &shape->rows))
        return false;
    const rm_slice field = take_last_word(&line);
    if (rm_slice_length(field) != 1 || rm_slice_length(line) <= KIND_LETTERS)
        return false;
    found->field = (char)(*field.begin | 0x20);
    found->storage =
        (char)(found->is_rhs && rm_slice_length(line) > STORAGE_COLUMN ? line.begin[STORAGE_COLUMN] | 0x20
                                                                       : 'd');
    return true;
}

bool rm_boeing_vectors_start(rm_slice lines)
{
    description found;
    bool described = false;
    for (int k = 0; k <= RM_MOST_TITLE_LINES && !rm_slice_is_empty(lines);) {
        const rm_slice line = rm_slice_trim(rm_slice_take_line(&lines));
        if (rm_slice_is_empty(line))
            continue;
        if (described && *line.begin == '(')
            return true;
        described = describes_vectors(line, &found);
        k++;
    }
    return false;
}

static int check_description(const rm_text *text, description *found)
{
    rm_shape *const shape = &found->shape;
    if (found->field == 'c')
        return rm_text_fail(text, text->line, "the vectors are complex, and only real ones are supported");
    if (found->field != 'r' && found->field != 'i')
        return rm_text_fail(text, text->line, "the field of the vectors must be r or i");
    if (found->storage != 'd' && found->storage != 's')
        return rm_text_fail(
            text, text->line,
            "the right-hand sides must be dense (d) or sparse (s); elemental ones are not supported");
    if (found->storage == 'd' && shape->rows <= RM_MOST_DIMENSION && shape->columns <= RM_MOST_DIMENSION)
        shape->stored = shape->rows * shape->columns;
    return rm_shape_check(shape, text);
}

int rm_boeing_read_vectors_header(rm_text *text, rm_boeing_header *header)
{
    rm_slice line;
    description found = {0};
    int status;
    do
        status = rm_text_line(text, &line);
    while (line.begin && !describes_vectors(rm_slice_trim(line), &found));
    status = status ? status : check_description(text, &found);
    status = status ? status : rm_text_line(text, &line);
    if (status)
        return status;
    *header = (rm_boeing_header){.rhs_shape = found.shape, .sparse_rhs = found.storage == 's'};
    if ((header->sparse_rhs && (!rm_fortran_take_format(&line, &header->pointers) ||
                                !rm_fortran_take_format(&line, &header->indices))) ||
        !rm_fortran_take_format(&line, &header->rhs))
        return rm_text_fail(
            text, text->line,
            "a Fortran format is missing or not understood; it should be like (16I5) or (1P,4E20.12)");
    if (!found.is_rhs)
        rm_text_remark(text, "the file holds solutions, not right-hand sides");
    return 0;
}
