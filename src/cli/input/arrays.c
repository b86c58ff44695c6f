#include "cli/input/arrays.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/request/settings.h"

cli_length cli_length_of(const cli_run *run, int per)
{
    const char *const path =
        per == PER_CONSTRAINT ? cli_value(run->request, "constraints") : cli_file(run->request, 0);
    return (cli_length){cli_count(run->problem, per), path ? cli_shown(path) : "C",
                        per == PER_UNKNOWN ? "columns" : "rows", rowmerge_names(run->problem, cli_kind(per))};
}

int cli_need_size(rowmerge_matrix *matrix, const char *key, const cli_length *wanted)
{
    char text[24];
    (void)snprintf(text, sizeof text, "%" PRId64, wanted ? wanted->count : 0);
    return cli_check_matrix(matrix, rowmerge_matrix_set_text(matrix, key, text), NULL);
}

int cli_fail_size(const char *path, const rowmerge_matrix *matrix, const char *needed, cli_length wanted)
{
    int64_t rows, columns;
    rowmerge_matrix_size(matrix, &rows, &columns, NULL, NULL);
    return cli_fail(EXIT_BAD_INPUT,
                    "the sizes do not match: %s has %" PRId64 " row%s and %" PRId64 " column%s, but needs %s "
                    "for each of the %" PRId64 " %s of %s",
                    cli_shown(path), rows, cli_plural(rows), columns, cli_plural(columns), needed,
                    wanted.count, wanted.noun, wanted.file);
}

int cli_make_array(const char *name, int64_t rows, int64_t columns, int64_t entries, cli_array *array)
{
    if (columns > 1 && (rows + 1) * columns > entries + rows + CLI_MOST_UNFILLED)
        return cli_fail(EXIT_BAD_INPUT,
                        "%s: %" PRId64 " right-hand sides with %" PRId64
                        " nonzero entries: the limit is %" PRId64 " zeros",
                        name, columns, entries, CLI_MOST_UNFILLED);
    *array = (cli_array){rows, columns, cli_allocate(rows, columns)};
    return array->values ? 0 : EXIT_NO_ROOM;
}

static int take_array(const char *path, rowmerge_matrix *matrix, cli_length wanted, bool wide,
                      cli_array *array)
{
    int64_t rows, columns, entries;
    rowmerge_matrix_size(matrix, &rows, &columns, &entries, NULL);
    const bool along_row = rows == 1 && columns == wanted.count;
    if (along_row)
        columns = 1;
    else if (rows != wanted.count || (!wide && columns != 1))
        return cli_fail_size(path, matrix, wide ? "one row" : "one value", wanted);
    cli_compare_names(
        path,
        rowmerge_matrix_names(matrix, along_row && wanted.count > 1 ? ROWMERGE_UNKNOWN : ROWMERGE_EQUATION),
        wanted.file, wanted.names);
    const int status = cli_make_array(cli_shown(path), wanted.count, columns, entries, array);
    return status ? status : cli_check_matrix(matrix, rowmerge_matrix_get_dense(matrix, array->values), NULL);
}

/* The command never leaves the C locale. */
static bool is_number(const char *text, double *number)
{
    char *end;
    *number = strtod(text, &end);
    return end != text && !*end;
}

static int repeat_number(double number, int64_t rows, cli_array *array)
{
    *array = (cli_array){rows, 1, cli_allocate(rows, 1)};
    for (int64_t i = 0; array->values && i < rows; i++)
        array->values[i] = number;
    return array->values ? 0 : EXIT_NO_ROOM;
}

int cli_read_array_by(rowmerge_matrix *reader, const cli_request *request, const char *path, cli_length rows,
                      unsigned may, cli_array *array)
{
    *array = (cli_array){0};
    double number;
    if (may & MAY_BE_NUMBER && is_number(path, &number))
        return repeat_number(number, rows.count, array);
    rowmerge_matrix_set_text(reader, "infinite", may & MAY_BE_INFINITE ? "1" : "0");
    rowmerge_matrix_set_text(reader, "nan", may & MAY_BE_NAN ? "1" : "0");
    rowmerge_matrix_set_text(reader, "missing", may & MAY_BE_BLANK ? "1" : "0");
    const bool wide = may & MAY_BE_WIDE;
    int status = cli_need_size(reader, "rows", &rows);
    if (!status)
        status = cli_read_matrix(request, path, wide ? ROWMERGE_EXPECT_ANY : ROWMERGE_EXPECT_VECTOR, reader);
    return status ? status : take_array(path, reader, rows, wide, array);
}

int cli_read_array(const cli_request *request, const char *path, cli_length rows, unsigned may,
                   cli_array *array)
{
    *array = (cli_array){0};
    rowmerge_matrix *reader = NULL;
    int status = cli_create_matrix(request, false, &reader);
    status = status ? status : cli_read_array_by(reader, request, path, rows, may, array);
    cli_destroy_matrix(reader);
    return status;
}

static int round_all(const char *name, const cli_array *array, int64_t least, int64_t most, int64_t *integers)
{
    for (int64_t i = 0; i < array->rows; i++) {
        const double value = array->values[i];
        if (!(value >= (double)least && value <= (double)most && value == floor(value)))
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: row %" PRId64 " has %.15g, but needs a whole number from %" PRId64
                            " to %" PRId64,
                            name, i + 1, value, least, most);
        integers[i] = (int64_t)value;
    }
    return 0;
}

int cli_give_integers(cli_run *run, const char *flag, int per, int64_t least, int64_t most,
                      int (*give)(rowmerge_problem *problem, const int64_t *integers))
{
    const char *const path = cli_value(run->request, flag);
    if (!path)
        return 0;
    cli_array array;
    int status = cli_read_array(run->request, path, cli_length_of(run, per), 0, &array);
    int64_t *const integers = status ? NULL : cli_allocate(array.rows, 1);
    if (!status)
        status = integers ? round_all(cli_shown(path), &array, least, most, integers) : EXIT_NO_ROOM;
    cli_free(array.values);
    if (!status)
        status = cli_check(run->problem, give(run->problem, integers), cli_shown(path));
    cli_free(integers);
    return status;
}

static int take_sparse(rowmerge_matrix *matrix, cli_sparse *sparse)
{
    sparse->start = cli_allocate(sparse->rows + 1, 1);
    sparse->row = sparse->start ? cli_allocate(sparse->count, 1) : NULL;
    sparse->column = sparse->row ? cli_allocate(sparse->count, 1) : NULL;
    sparse->value = sparse->column ? cli_allocate(sparse->count, 1) : NULL;
    if (!sparse->value)
        return EXIT_NO_ROOM;
    const int status = rowmerge_matrix_get_csr(matrix, sparse->start, sparse->column, sparse->value);
    for (int64_t i = 0; !status && i <= sparse->rows; i++) {
        for (int64_t k = sparse->start[i]++; i < sparse->rows && k < sparse->start[i + 1]; k++) {
            sparse->row[k] = i + 1;
            sparse->column[k]++;
        }
    }
    return cli_check_matrix(matrix, status, NULL);
}

int cli_read_sparse(const cli_request *request, const char *path, const cli_length *rows,
                    const cli_length *columns, cli_sparse *sparse)
{
    *sparse = (cli_sparse){0};
    rowmerge_matrix *matrix = NULL;
    int status = cli_create_matrix(request, false, &matrix);
    status = status ? status : cli_need_size(matrix, "rows", rows);
    status = status ? status : cli_need_size(matrix, "columns", columns);
    status = status ? status : cli_read_matrix(request, path, ROWMERGE_EXPECT_MATRIX, matrix);
    if (!status)
        rowmerge_matrix_size(matrix, &sparse->rows, &sparse->columns, &sparse->count, NULL);
    if (!status && rows && sparse->rows != rows->count)
        status = cli_fail_size(path, matrix, "one row", *rows);
    if (!status && columns && sparse->columns != columns->count)
        status = cli_fail_size(path, matrix, "one column", *columns);
    if (!status && columns)
        cli_compare_names(path, rowmerge_matrix_names(matrix, ROWMERGE_UNKNOWN), columns->file,
                          columns->names);
    status = status ? status : take_sparse(matrix, sparse);
    cli_destroy_matrix(matrix);
    return status;
}

void cli_sparse_release(cli_sparse *sparse)
{
    cli_free(sparse->start);
    cli_free(sparse->row);
    cli_free(sparse->column);
    cli_free(sparse->value);
    *sparse = (cli_sparse){0};
}
