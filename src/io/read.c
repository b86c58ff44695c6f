#include "io/read.h"

#include <string.h>

#include "io/formats.h"

rm_matrix_file rm_matrix_file_empty(const rm_context *context)
{
    return (rm_matrix_file){.matrix.entries.context = context, .rhs.entries.context = context};
}

void rm_matrix_file_release(rm_matrix_file *file)
{
    rm_matrix_release(&file->matrix);
    rm_matrix_release(&file->rhs);
    rm_names_release(file->matrix.entries.context, &file->row_names);
    rm_names_release(file->matrix.entries.context, &file->column_names);
}

static int read_text(rm_text *text, rm_matrix_file *file)
{
    rm_slice lines;
    const int status = rm_text_peek(text, &lines);
    if (status)
        return status;
    if (rm_market_starts(lines))
        return rm_market_read(text, &file->matrix);
    if (rm_boeing_starts(lines))
        return rm_boeing_read(text, &file->matrix, &file->rhs);
    if (rm_boeing_vectors_start(lines))
        return rm_boeing_read_vectors(text, &file->matrix);
    return rm_octave_starts(lines) ? rm_octave_read(text, file) : rm_table_read(text, file);
}

static int read_by_content(rm_text *text, rm_matrix_file *file)
{
    if (text->reading.expect == ROWMERGE_EXPECT_NAMES)
        return rm_name_list_read(text, file);
    if (rm_source_starts_with(text->source, "\x93NUMPY"))
        return rm_npy_read(text, &file->matrix);
    if (rm_source_starts_with(text->source, "PK\x03\x04"))
        return rm_npz_read(text, &file->matrix);
    return read_text(text, file);
}

int rm_matrix_file_read(rm_source *source, const rm_reading *reading, rm_matrix_file *file)
{
    rm_text text;
    file->matrix.entries.spool = reading->spool;
    file->may_be_infinite = reading->infinite || reading->nan || reading->missing;
    int status = rm_text_open(source, reading, &text);
    if (!status)
        status = read_by_content(&text, file);
    file->matrix.entries.spool = NULL;
    memcpy(file->remark, text.remark, sizeof file->remark);
    file->doubts = text.doubts;
    rm_text_close(&text);
    if (!status && !file->matrix.entries.spilled)
        status = rm_matrix_compress(&file->matrix, source->name);
    if (!status)
        status = rm_matrix_compress(&file->rhs, source->name);
    if (status) {
        rm_matrix_file_release(file);
        file->remark[0] = 0;
        file->doubts = 0;
    }
    return status;
}
