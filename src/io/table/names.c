/* Tables: names as cells hold them, and files of nothing but names. */
#include "io/table/table.h"

#include <inttypes.h>

#include "io/file_limits.h"
#include "io/formats.h"
#include "io/table/formula.h"
#include "io/text/field.h"

int rm_table_add_name(const rm_context *context, rm_names *names, rm_slice cell)
{
    char name[RM_MOST_NAME_BYTES + 1];
    size_t length = 0;
    for (const char *at = cell.begin; at < cell.end && length < sizeof name; at++) {
        const bool more = at + 1 < cell.end;
        if (*at == '\'' && (at == cell.begin || at[-1] == ';') &&
            rm_starts_formula((rm_slice){at + 1, cell.end}))
            continue;
        /* R's write.table escapes a quote by a backslash. */
        at += more && (*at == '"' || *at == '\\') && at[1] == '"';
        name[length++] = *at;
    }
    return rm_names_add(context, names, name, length);
}

void rm_table_drop_counting_names(const rm_context *context, rm_names *names)
{
    rm_slice lines = {rm_names_text(names), rm_names_text(names) + names->bytes};
    const bool lettered = rm_slice_starts_with(lines, "v1\n");
    for (int64_t expected = !rm_slice_starts_with(lines, "0\n"), number; !rm_slice_is_empty(lines);
         expected++) {
        rm_slice name = rm_slice_take_line(&lines);
        name.begin += lettered && rm_slice_starts_with(name, "v");
        if (!rm_field_count(name, &number) || number != expected)
            return;
    }
    rm_names_release(context, names);
}

/* A spreadsheet pads a single column with separators, and quotes a name that holds one. */
static rm_slice listed_name(rm_slice line)
{
    while (line.begin < line.end && (line.end[-1] == ',' || line.end[-1] == ';' || rm_is_blank(line.end[-1])))
        line.end--;
    rm_cells cells = rm_cells_start(line, RM_SEPARATOR_NONE);
    rm_slice name = {line.begin, line.begin};
    rm_cells_next(&cells, &name);
    return name;
}

/* Blank lines are passed over, unless they make up the number of names that the caller needs. */
static void settle_blank_lines(rm_names *names, int64_t needed)
{
    while (names->count > needed && names->bytes > 1 && names->text[names->bytes - 2] == '\n') {
        names->text[--names->bytes] = 0;
        names->count--;
    }
    if (names->count == needed)
        return;
    int64_t kept = 0;
    for (int64_t k = 0; k <= names->bytes; k++) {
        const bool blank = names->text[k] == '\n' && (kept == 0 || names->text[kept - 1] == '\n');
        names->count -= blank;
        if (!blank)
            names->text[kept++] = names->text[k];
    }
    names->bytes = kept - 1;
}

int rm_name_list_read(rm_text *text, rm_matrix_file *file)
{
    rm_names *const names = &file->row_names;
    bool header = text->reading.header == RM_SAID_YES;
    int status = rm_names_reserve(text->context, names, 0);
    if (status)
        return status;
    *names->text = 0;
    for (rm_slice line; !status && !(status = rm_cells_read_record(text, &line)) && line.begin;
         header = false) {
        const rm_slice name = listed_name(line);
        if (names->count == RM_MOST_DIMENSION)
            return rm_text_fail(text, text->line, "the list is too long: the limit is %" PRId64 " names",
                                RM_MOST_DIMENSION);
        if (rm_slice_length(name) > RM_MOST_NAME_BYTES)
            return rm_text_fail(text, text->line, "the name %s is longer than the limit of %d bytes",
                                rm_slice_quote(name).text, RM_MOST_NAME_BYTES);
        status = header ? 0 : rm_table_add_name(text->context, names, name);
    }
    settle_blank_lines(names, text->reading.rows);
    file->matrix.rows = names->count;
    if (!status && text->reading.rows > 0 && names->count == text->reading.rows + 1 &&
        text->reading.header == RM_SAID_NOTHING)
        return rm_text_fail(text, 1,
                            "this may be a header, since there are %" PRId64 " names where %" PRId64
                            " are needed; say so by the option header",
                            names->count, text->reading.rows);
    return status;
}
