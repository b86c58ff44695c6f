/* The public functions that read and write matrix files. */
#include "api/matrix.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/messages.h"
#include "base/progress.h"
#include "io/write.h"

int rm_api_matrix_bad_argument(const rowmerge_matrix *matrix, int place, const char *why)
{
    return rm_fail(&matrix->context, -place, "argument %d: %s", place, why);
}

int rowmerge_matrix_create(rowmerge_matrix **matrix)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    *matrix = NULL;
    rm_context context;
    const int status = rm_context_init_small(&context, NULL);
    if (status)
        return status;
    context.options.index_base = 1; /* messages count as files do */
    rowmerge_matrix *const made = rm_allocate(&context, 1, sizeof *made);
    if (!made) {
        rm_context_release(&context);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    *made = (rowmerge_matrix){.context = context, .file = rm_matrix_file_empty(&made->context)};
    rm_memory_reserve(&context, -RM_FILE_BUFFER_BYTES);
    *matrix = made;
    return 0;
}

void rm_api_matrix_clear(rowmerge_matrix *matrix)
{
    rm_matrix_release(&matrix->file.matrix);
    rm_matrix_release(&matrix->file.rhs);
    rm_memory_trim(&matrix->context, false);
}

void rowmerge_matrix_destroy(rowmerge_matrix *matrix)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return;
    rm_matrix_file_release(&matrix->file);
    rm_context context = matrix->context;
    rm_names_release(&context, &matrix->row_names);
    rm_names_release(&context, &matrix->column_names);
    rm_free(&context, matrix->spool);
    rm_free(&context, matrix);
    rm_context_release(&context);
}

const char *rowmerge_matrix_message(const rowmerge_matrix *matrix)
{
    RM_PUBLIC_ENTRY();
    return matrix ? rm_message(&matrix->context) : "";
}

const char *rowmerge_matrix_remark(const rowmerge_matrix *matrix)
{
    RM_PUBLIC_ENTRY();
    return matrix ? matrix->file.remark : "";
}

/* Finding the machine's cores takes longer than reading or writing a small file. */
static int choose_threads(rowmerge_matrix *matrix, bool small)
{
    matrix->context.small = small;
    return rm_context_configure(&matrix->context);
}

static int read_file(rowmerge_matrix *matrix, const char *path)
{
    enum { LEAST_BYTES_FOR_THREADS = 1 << 20 };
    rm_source source;
    int status = rm_source_open(&matrix->context, path, &source);
    if (!status)
        status = choose_threads(matrix, source.size > 0 && source.size < LEAST_BYTES_FOR_THREADS);
    if (!status)
        status = rm_matrix_file_read(&source, &matrix->reading, &matrix->file);
    rm_source_close(&source);
    return status;
}

int rowmerge_matrix_read(rowmerge_matrix *matrix, const char *path, int expect)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    if (!path)
        return rm_api_matrix_bad_argument(matrix, 2, "path is NULL");
    if (expect < ROWMERGE_EXPECT_ANY || expect > ROWMERGE_EXPECT_NAMES)
        return rm_api_matrix_bad_argument(matrix, 3, "expect is none of ROWMERGE_EXPECT_*");
    rm_matrix_file_release(&matrix->file);
    matrix->reading.expect = expect;
    int status = rm_progress_begin(&matrix->context, "read");
    status = status ? status : read_file(matrix, path);
    status = status ? status : rm_progress_end(&matrix->context);
    if (status) {
        rm_matrix_file_release(&matrix->file);
        matrix->file = rm_matrix_file_empty(&matrix->context);
    }
    rm_memory_trim(&matrix->context, false);
    return rm_precise_status(&matrix->context, status);
}

int rowmerge_matrix_size(const rowmerge_matrix *matrix, int64_t *rows, int64_t *columns, int64_t *entries,
                         int64_t *sides)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    const rm_matrix *const held = &matrix->file.matrix;
    if (rows)
        *rows = held->rows;
    if (columns)
        *columns = held->columns;
    if (entries)
        *entries = held->entries.spilled + held->entries.count;
    if (sides)
        *sides = matrix->file.rhs.columns;
    return 0;
}

static int bring_into_memory(rowmerge_matrix *matrix)
{
    const int status = rm_matrix_compress(&matrix->file.matrix, "the spooled matrix");
    if (status)
        rm_api_matrix_clear(matrix);
    return rm_precise_status(&matrix->context, status);
}

int rowmerge_matrix_get_csr(rowmerge_matrix *matrix, int64_t *start, int64_t *column, double *value)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    const rm_matrix *const held = &matrix->file.matrix;
    if (!start)
        return rm_api_matrix_bad_argument(matrix, 2, "start is NULL");
    if (held->entries.spilled + held->entries.count > 0 && (!column || !value))
        return column ? rm_api_matrix_bad_argument(matrix, 4, "value is NULL")
                      : rm_api_matrix_bad_argument(matrix, 3, "column is NULL");
    const int status = bring_into_memory(matrix);
    if (status)
        return status;
    memcpy(start, held->start, (size_t)(held->rows + 1) * sizeof *start);
    for (int64_t k = 0; column && value && k < held->entries.count; k++) {
        column[k] = held->entries.column[k];
        value[k] = held->entries.value[k];
    }
    return 0;
}

static int get_array(rowmerge_matrix *matrix, const rm_matrix *part, double *values)
{
    if (part->rows == 0 || part->columns == 0)
        return 0;
    if (!values)
        return rm_api_matrix_bad_argument(matrix, 2, "the array is NULL");
    const int status = part->start ? 0 : bring_into_memory(matrix);
    if (!status)
        rm_matrix_to_dense(part, values);
    return status;
}

int rowmerge_matrix_get_dense(rowmerge_matrix *matrix, double *values)
{
    RM_PUBLIC_ENTRY();
    return matrix ? get_array(matrix, &matrix->file.matrix, values) : -1;
}

int rowmerge_matrix_get_rhs(rowmerge_matrix *matrix, double *rhs)
{
    RM_PUBLIC_ENTRY();
    return matrix ? get_array(matrix, &matrix->file.rhs, rhs) : -1;
}

static int prepare_write(rowmerge_matrix *matrix, int descriptor, int format, int64_t rows, int64_t columns,
                         int64_t numbers)
{
    enum { LEAST_NUMBERS_FOR_THREADS = 1 << 16 };
    if (descriptor < 0)
        return rm_api_matrix_bad_argument(matrix, 2, "descriptor is negative");
    if (format != ROWMERGE_MATRIX_MARKET && format != ROWMERGE_CSV)
        return rm_api_matrix_bad_argument(matrix, 3,
                                          "format is neither ROWMERGE_MATRIX_MARKET nor ROWMERGE_CSV");
    const int64_t row_names = matrix->row_names.count, column_names = matrix->column_names.count;
    if (format == ROWMERGE_CSV &&
        ((row_names && row_names != rows) || (column_names && column_names != columns)))
        return rm_fail(&matrix->context, ROWMERGE_BAD_INPUT,
                       "there are %" PRId64 " and %" PRId64 " names for %" PRId64 " rows and %" PRId64
                       " columns",
                       row_names, column_names, rows, columns);
    const int status = choose_threads(matrix, numbers < LEAST_NUMBERS_FOR_THREADS);
    return status ? status : rm_progress_begin(&matrix->context, "write");
}

static rm_writing writing_of(const rowmerge_matrix *matrix, int descriptor, int format)
{
    return (rm_writing){descriptor, format, &matrix->row_names, &matrix->column_names};
}

static int finish_write(const rowmerge_matrix *matrix, int status)
{
    return status ? rm_precise_status(&matrix->context, status) : rm_progress_end(&matrix->context);
}

int rowmerge_matrix_write(rowmerge_matrix *matrix, int descriptor, int format)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    const rm_matrix *const held = &matrix->file.matrix;
    int status = prepare_write(matrix, descriptor, format, held->rows, held->columns,
                               held->entries.spilled + held->entries.count);
    if (!status)
        status = bring_into_memory(matrix);
    return status ? status
                  : finish_write(matrix, rm_write_matrix(&matrix->context,
                                                         writing_of(matrix, descriptor, format), held));
}

int rowmerge_matrix_write_array(rowmerge_matrix *matrix, int descriptor, int format, int64_t rows,
                                int64_t columns, const double *values)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    if (rows < 0 || rows > INT32_MAX)
        return rm_api_matrix_bad_argument(matrix, 4, "rows must be from 0 to 2^31 - 1");
    if (columns < 0 || columns > INT32_MAX)
        return rm_api_matrix_bad_argument(matrix, 5, "columns must be from 0 to 2^31 - 1");
    if (!values && rows * columns > 0)
        return rm_api_matrix_bad_argument(matrix, 6, "values is NULL");
    const int status = prepare_write(matrix, descriptor, format, rows, columns, rows * columns);
    return status
               ? status
               : finish_write(matrix, rm_write_array(&matrix->context, writing_of(matrix, descriptor, format),
                                                     rows, columns, values));
}
