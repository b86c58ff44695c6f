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
}

static int read_by_content(rm_text *text, int expect, rm_matrix_file *file)
{
    rm_slice lines;
    const int status = rm_text_peek(text, &lines);
    if (status)
        return status;
    if (rm_market_starts(lines))
        return rm_market_read(text, &file->matrix);
    if (rm_boeing_starts(lines))
        return rm_boeing_read(text, &file->matrix, &file->rhs);
    return rm_table_read(text, expect, &file->matrix);
}

int rm_matrix_file_read(rm_source *source, const char *spool, int expect, rm_matrix_file *file)
{
    rm_text text;
    file->matrix.entries.spool = spool;
    int status = rm_text_open(source, &text);
    if (!status)
        status = read_by_content(&text, expect, file);
    file->matrix.entries.spool = NULL;
    memcpy(file->remark, text.remark, sizeof file->remark);
    rm_text_close(&text);
    if (!status && !file->matrix.entries.spilled)
        status = rm_matrix_compress(&file->matrix, source->name);
    if (!status)
        status = rm_matrix_compress(&file->rhs, source->name);
    if (status) {
        rm_matrix_file_release(file);
        file->remark[0] = 0;
    }
    return status;
}
