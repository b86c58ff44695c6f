/* SciPy's sparse formats. Rows and columns are compressed as blocks are, with blocks of one entry. */
#include "io/numpy/sparse.h"

#include <inttypes.h>

#include "io/file_limits.h"
#include "io/text/shape.h"

const char *const rm_npz_part_names[RM_NPZ_PARTS] = {"format", "shape", "data",    "indices",  "indptr",
                                                     "row",    "col",   "offsets", "_is_array"};

typedef struct {
    const rm_text *text;
    const rm_npz_part *parts;
    rm_matrix *matrix;
} assembly;

/* Checks that a part is there, and is a list of so many integers. */
static int require_list(const assembly *job, int part, int64_t count)
{
    const rm_npy *const array = &job->parts[part].array;
    if (job->parts[part].elements && (array->kind == 'i' || array->kind == 'u') && array->count == count)
        return 0;
    return rm_text_fail(job->text, 0, "the sparse matrix needs an array \"%s\" of %" PRId64 " integers",
                        rm_npz_part_names[part], count);
}

static int get_index(const assembly *job, int part, int64_t k, int64_t least, int64_t most, int64_t *index)
{
    const double value = rm_npy_element(&job->parts[part].array, job->parts[part].elements, k);
    const bool good = value >= (double)least && value <= (double)most;
    *index = good ? (int64_t)value : least;
    return good ? 0
                : rm_text_fail(job->text, 0,
                               "%s[%" PRId64 "] is %.0f, which is out of range: it must be from %" PRId64
                               " to %" PRId64,
                               rm_npz_part_names[part], k, value, least, most);
}

/* Adds data[k, down, across]. A zero that only fills a block or a diagonal is no part of the pattern. */
static int add(const assembly *job, int64_t k, int64_t down, int64_t across, int64_t i, int64_t j)
{
    const rm_npy *const data = &job->parts[RM_NPZ_DATA].array;
    const int64_t place = data->by_columns ? (across * data->shape[1] + down) * data->shape[0] + k
                                           : (k * data->shape[1] + down) * data->shape[2] + across;
    const double value = rm_npy_element(data, job->parts[RM_NPZ_DATA].elements, place);
    if (data->dimensions > 1 && rm_triplets_is_filler(value))
        return 0;
    return rm_npy_add_entry(job->text, &job->matrix->entries, i, j, value);
}

static int add_coordinates(const assembly *job)
{
    const int64_t count = job->parts[RM_NPZ_DATA].array.count;
    int status = require_list(job, RM_NPZ_ROW, count);
    status = status ? status : require_list(job, RM_NPZ_COL, count);
    for (int64_t k = 0, i = 0, j = 0; !status && k < count; k++) {
        status = get_index(job, RM_NPZ_ROW, k, 0, job->matrix->rows - 1, &i);
        status = status ? status : get_index(job, RM_NPZ_COL, k, 0, job->matrix->columns - 1, &j);
        status = status ? status : add(job, k, 0, 0, i, j);
    }
    return status;
}

/* The k-th block, which lies in a row of blocks or, `by_columns`, in a column. */
static int add_block(const assembly *job, bool by_columns, int64_t line, int64_t k)
{
    const int64_t *const shape = job->parts[RM_NPZ_DATA].array.shape;
    const int64_t places = by_columns ? job->matrix->rows : job->matrix->columns / shape[2];
    int64_t place;
    int status = get_index(job, RM_NPZ_INDICES, k, 0, places - 1, &place);
    const int64_t i = by_columns ? place : line * shape[1], j = by_columns ? line : place * shape[2];
    for (int64_t down = 0; down < shape[1]; down++)
        for (int64_t across = 0; !status && across < shape[2]; across++)
            status = add(job, k, down, across, i + down, j + across);
    return status;
}

static int add_compressed(const assembly *job, bool by_columns)
{
    const int64_t *const shape = job->parts[RM_NPZ_DATA].array.shape;
    if (shape[1] == 0 || shape[2] == 0 || job->matrix->rows % shape[1] || job->matrix->columns % shape[2])
        return rm_text_fail(job->text, 0, "blocks of %" PRId64 " by %" PRId64 " do not tile the matrix",
                            shape[1], shape[2]);
    const int64_t lines = by_columns ? job->matrix->columns : job->matrix->rows / shape[1];
    int64_t k = 0, end = 0;
    int status = require_list(job, RM_NPZ_INDPTR, lines + 1);
    status = status ? status : require_list(job, RM_NPZ_INDICES, shape[0]);
    status = status ? status : get_index(job, RM_NPZ_INDPTR, 0, 0, 0, &end);
    for (int64_t line = 0; !status && line < lines; line++)
        for (status = get_index(job, RM_NPZ_INDPTR, line + 1, k, shape[0], &end); !status && k < end; k++)
            status = add_block(job, by_columns, line, k);
    return status;
}

static int add_rows(const assembly *job)
{
    return add_compressed(job, false);
}

static int add_columns(const assembly *job)
{
    return add_compressed(job, true);
}

/* data[k, j] lies in column j, offsets[k] places to the right of the main diagonal. */
static int add_diagonals(const assembly *job)
{
    const int64_t *const shape = job->parts[RM_NPZ_DATA].array.shape;
    int status = require_list(job, RM_NPZ_OFFSETS, shape[0]);
    for (int64_t k = 0, offset; !status && k < shape[0]; k++) {
        status = get_index(job, RM_NPZ_OFFSETS, k, -RM_MOST_ENTRIES, RM_MOST_ENTRIES, &offset);
        for (int64_t j = 0; !status && j < shape[1] && j < job->matrix->columns; j++)
            if (j >= offset && j - offset < job->matrix->rows)
                status = add(job, k, j, 0, j - offset, j);
    }
    return status;
}

/* The name is in bytes, or in UTF-32 if another program wrote it. */
static bool has_format(const rm_npz_part *format, const char *name)
{
    const int unit = format->array.kind == 'U' ? 4 : 1;
    bool same = format->elements && format->array.count == 1 && format->array.size == 3 * unit;
    for (int64_t k = 0; same && k < 3; k++)
        same =
            rm_npy_unsigned(format->elements + k * unit, unit, format->array.big_endian) == (uint64_t)name[k];
    return same;
}

static int take_shape(const assembly *job, int data_dimensions)
{
    const rm_npz_part *const data = &job->parts[RM_NPZ_DATA];
    if (!data->elements || data->array.dimensions != data_dimensions)
        return rm_text_fail(job->text, 0, "the sparse matrix needs an array \"data\" of %d dimension%s",
                            data_dimensions, data_dimensions == 1 ? "" : "s");
    rm_shape shape = {.stored = data->array.count};
    int status = rm_npy_check_numbers(job->text, &data->array);
    status = status ? status : require_list(job, RM_NPZ_SHAPE, 2);
    status = status ? status : get_index(job, RM_NPZ_SHAPE, 0, 0, RM_MOST_DIMENSION, &shape.rows);
    status = status ? status : get_index(job, RM_NPZ_SHAPE, 1, 0, RM_MOST_DIMENSION, &shape.columns);
    status = status ? status : rm_shape_check(&shape, job->text);
    job->matrix->rows = shape.rows;
    job->matrix->columns = shape.columns;
    rm_triplets *const entries = &job->matrix->entries;
    return status || entries->spool || data_dimensions > 1 ? status
                                                           : rm_triplets_reserve(entries, shape.stored);
}

int rm_npz_assemble(const rm_text *text, const rm_npz_part *parts, rm_matrix *matrix)
{
    static const struct {
        const char *name;
        int data_dimensions;
        int (*add)(const assembly *job);
    } formats[] = {{"csr", 1, add_rows},
                   {"csc", 1, add_columns},
                   {"coo", 1, add_coordinates},
                   {"bsr", 3, add_rows},
                   {"dia", 2, add_diagonals}};
    const assembly job = {text, parts, matrix};
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++) {
        if (has_format(&parts[RM_NPZ_FORMAT], formats[k].name)) {
            const int status = take_shape(&job, formats[k].data_dimensions);
            return status ? status : formats[k].add(&job);
        }
    }
    return rm_text_fail(text, 0,
                        "the archive names none of the formats csr, csc, coo, bsr and dia; save a sparse "
                        "matrix by scipy.sparse.save_npz");
}
