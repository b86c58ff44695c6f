/* Harwell-Boeing and Rutherford-Boeing: the lists of column pointers, row indices and values. */
#include "io/boeing/boeing.h"

#include <inttypes.h>

#include "io/formats.h"

/* One matrix stored by columns. Its pattern comes before its values, so the pattern is collected first and
 * then gone through while the values are read. That way a spooled matrix never is in memory. */
typedef struct {
    rm_text *text;
    const rm_shape *shape;
    rm_fortran_list values;
    bool pattern;
    rm_triplets *entries;
    rm_triangles triangles;
} columns_reader;

/* The array grows with what the file holds, as the header's word is not taken for it. */
static int read_pointers(rm_text *text, const rm_shape *shape, rm_fortran_format format, int64_t **pointers)
{
    rm_fortran_list list = {
        .text = text, .format = format, .what = "column pointers", .left = shape->columns + 1};
    const int64_t last = shape->stored + 1;
    for (int64_t j = 0, capacity = 0; j <= shape->columns; j++) {
        if (j == capacity) {
            capacity = 2 * capacity + 1024;
            int64_t *const grown = rm_reallocate(text->context, *pointers, capacity, sizeof *grown);
            if (!grown)
                return ROWMERGE_OUT_OF_MEMORY;
            *pointers = grown;
        }
        const int64_t least = j == shape->columns ? last : j == 0 ? 1 : (*pointers)[j - 1];
        const int status = rm_fortran_next_integer(&list, least, j == 0 ? 1 : last, *pointers + j);
        if (status)
            return status;
    }
    return 0;
}

static int read_pattern(rm_text *text, const rm_shape *shape, const rm_boeing_header *header,
                        rm_triplets *pattern)
{
    int64_t *pointers = NULL;
    int status = read_pointers(text, shape, header->pointers, &pointers);
    rm_fortran_list list = {
        .text = text, .format = header->indices, .what = "row indices", .left = shape->stored};
    for (int64_t j = 0; !status && j < shape->columns; j++) {
        for (int64_t k = pointers[j]; !status && k < pointers[j + 1]; k++) {
            int64_t i = 0;
            status = rm_fortran_next_integer(&list, 1, shape->rows, &i);
            status = status ? status : rm_triplets_reserve(pattern, 1);
            if (!status)
                rm_triplets_put(pattern, i - 1, j, 1);
        }
    }
    rm_free(text->context, pointers);
    return status;
}

static int add_values(void *data, int64_t count, const int32_t *row, const int32_t *column,
                      const double *ones)
{
    columns_reader *const reader = data;
    const int mirror = reader->shape->mirror;
    int status = rm_triplets_reserve(reader->entries, mirror ? 2 * count : count);
    for (int64_t k = 0; !status && k < count; k++) {
        double value = ones[k];
        status = reader->pattern ? 0 : rm_fortran_next_real(&reader->values, &value);
        rm_triangles_note(&reader->triangles, row[k], column[k], value, reader->text->line);
        rm_triplets_put_mirrored(reader->entries, row[k], column[k], value, mirror);
    }
    return status;
}

static int read_columns(columns_reader *reader, const rm_boeing_header *header)
{
    const rm_shape *const shape = reader->shape;
    rm_triplets pattern = {.context = reader->entries->context, .spool = reader->entries->spool};
    reader->values.text = reader->text;
    reader->values.left = shape->stored;
    int status = read_pattern(reader->text, shape, header, &pattern);
    if (!status && !pattern.spool)
        status = rm_triplets_reserve(reader->entries, shape->mirror ? 2 * shape->stored : shape->stored);
    status = status ? status : rm_triplets_visit(&pattern, add_values, reader);
    rm_triplets_release(&pattern);
    return status ? status : rm_triangles_check(&reader->triangles, shape->mirror, reader->text);
}

static int read_rhs(rm_text *text, const rm_boeing_header *header, rm_triplets *entries)
{
    const rm_shape *const shape = &header->rhs_shape;
    rm_fortran_list list = {
        .text = text, .format = header->rhs, .what = "right-hand sides", .left = shape->stored};
    if (header->sparse_rhs)
        return read_columns(
            &(columns_reader){.text = text, .shape = shape, .values = list, .entries = entries}, header);
    int status = 0;
    for (int64_t k = 0; !status && k < shape->stored; k++) {
        double value = 0;
        status = rm_fortran_next_real(&list, &value);
        status = status ? status : rm_triplets_reserve(entries, 1);
        if (!status)
            rm_triplets_put(entries, k % shape->rows, k / shape->rows, value);
    }
    return status;
}

/* Reading on to the end also lets gzip check its sum. */
static int read_remainder(rm_text *text, bool expected)
{
    rm_slice line;
    int status = rm_text_line(text, &line);
    if (line.begin && !expected)
        rm_text_remark(text, "the text from line %" PRId64 " on follows the matrix and was passed over",
                       text->line);
    while (line.begin)
        status = rm_text_line(text, &line);
    return status;
}

int rm_boeing_read(rm_text *text, rm_matrix *matrix, rm_matrix *rhs)
{
    rm_boeing_header header;
    int status = rm_boeing_read_header(text, &header);
    if (status)
        return status;
    matrix->rows = header.shape.rows;
    matrix->columns = header.shape.columns;
    rhs->rows = header.rhs_shape.rows;
    rhs->columns = header.rhs_shape.columns;
    columns_reader reader = {.text = text,
                             .shape = &header.shape,
                             .values = {.format = header.values, .what = "values"},
                             .pattern = header.pattern,
                             .entries = &matrix->entries};
    status = read_columns(&reader, &header);
    if (!status && rhs->columns > 0)
        status = read_rhs(text, &header, &rhs->entries);
    return status ? status : read_remainder(text, header.has_more);
}

int rm_boeing_read_vectors(rm_text *text, rm_matrix *matrix)
{
    rm_boeing_header header;
    int status = rm_boeing_read_vectors_header(text, &header);
    if (status)
        return status;
    matrix->rows = header.rhs_shape.rows;
    matrix->columns = header.rhs_shape.columns;
    status = read_rhs(text, &header, &matrix->entries);
    return status ? status : read_remainder(text, false);
}
