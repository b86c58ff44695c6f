#include "cli/input/inputs.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/request/settings.h"

/* The files of one kind of rows. */
typedef struct {
    const char *matrix, *rhs, *weights;
    const char *advice; /* for when the right-hand sides are missing */
} row_files;

static int read_weights(const cli_request *request, const char *path, cli_length wanted, cli_array *weights)
{
    const int status = cli_read_array(request, path, wanted, MAY_BE_INFINITE, weights);
    for (int64_t i = 0; !status && i < wanted.count; i++)
        if (weights->values[i] < 0)
            return cli_fail(EXIT_BAD_INPUT, "%s: the weight of row %" PRId64 " is negative: %g",
                            cli_shown(path), i + 1, weights->values[i]);
    return status;
}

static int take_embedded_rhs(const char *advice, cli_rows *rows)
{
    int64_t sides;
    rowmerge_matrix_size(rows->matrix, NULL, NULL, NULL, &sides);
    if (sides == 0)
        return cli_fail(EXIT_BAD_USAGE, "%s holds no right-hand side; %s", rows->name, advice);
    const int status = cli_make_array(rows->name, rows->rows, sides, rows->entries, &rows->rhs);
    return status ? status
                  : cli_check_matrix(rows->matrix, rowmerge_matrix_get_rhs(rows->matrix, rows->rhs.values),
                                     NULL);
}

static int read_rhs(const cli_request *request, row_files files, cli_length wanted, cli_rows *rows)
{
    const unsigned gaps = cli_value(request, "missing") ? MAY_BE_BLANK : files.weights ? MAY_BE_NAN : 0;
    rowmerge_matrix *reader = NULL;
    int status = cli_create_matrix(request, false, &reader);
    status = status ? status
                    : cli_read_array_by(reader, request, files.rhs, wanted, MAY_BE_WIDE | gaps, &rows->rhs);
    int64_t count = 0;
    rowmerge_matrix_size(reader, &count, NULL, NULL, NULL);
    const char *const names =
        rowmerge_matrix_names(reader, count == wanted.count ? ROWMERGE_EQUATION : ROWMERGE_UNKNOWN);
    if (!status && *names && !*wanted.names) {
        rows->names = cli_allocate((int64_t)strlen(names) / 8 + 1, 1);
        status = rows->names ? 0 : EXIT_NO_ROOM;
    }
    if (rows->names)
        memcpy(rows->names, names, strlen(names) + 1);
    cli_destroy_matrix(reader);
    return status;
}

static int check_gaps(row_files files, const cli_rows *rows)
{
    for (int64_t k = 0; k < rows->rhs.rows * rows->rhs.columns; k++)
        if (isnan(rows->rhs.values[k]) && rows->weights.values[k % rows->rhs.rows] > 0)
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: row %" PRId64 " has NaN, which needs --missing, or the weight zero in %s",
                            cli_shown(files.rhs), k % rows->rhs.rows + 1, cli_shown(files.weights));
    return 0;
}

/* `columns` is NULL for any number. */
static int read_rows(const cli_request *request, row_files files, const cli_length *columns, cli_rows *rows)
{
    rows->name = cli_shown(files.matrix);
    int status = cli_create_matrix(request, true, &rows->matrix);
    status = status ? status : cli_need_size(rows->matrix, "columns", columns);
    status = status ? status : cli_read_matrix(request, files.matrix, ROWMERGE_EXPECT_MATRIX, rows->matrix);
    if (status)
        return status;
    rowmerge_matrix_size(rows->matrix, &rows->rows, &rows->columns, &rows->entries, NULL);
    cli_length wanted = {rows->rows, rows->name, "rows",
                         rowmerge_matrix_names(rows->matrix, ROWMERGE_EQUATION)};
    status = files.rhs ? read_rhs(request, files, wanted, rows) : take_embedded_rhs(files.advice, rows);
    if (rows->names)
        wanted = (cli_length){rows->rows, cli_shown(files.rhs), "rows", rows->names};
    if (status || !files.weights || (status = read_weights(request, files.weights, wanted, &rows->weights)))
        return status;
    return files.rhs && !cli_value(request, "missing") ? check_gaps(files, rows) : 0;
}

static int repeat_column(cli_array *array, int64_t columns)
{
    double *const values = cli_allocate(array->rows, columns);
    if (!values)
        return EXIT_NO_ROOM;
    for (int64_t j = 0; j < columns; j++)
        memcpy(values + j * array->rows, array->values, (size_t)array->rows * sizeof *values);
    cli_free(array->values);
    *array = (cli_array){array->rows, columns, values};
    return 0;
}

static int read_constraints(const cli_request *request, const cli_rows *equations, cli_rows *constraints)
{
    const row_files files = {cli_value(request, "constraints"), cli_value(request, "constraint-rhs"),
                             cli_value(request, "constraint-weights"), "give d with --constraint-rhs"};
    const int status = read_rows(request, files, &(cli_length){.count = equations->columns}, constraints);
    if (status)
        return status;
    if (constraints->columns != equations->columns)
        return cli_fail(EXIT_BAD_INPUT,
                        "the sizes do not match: %s has %" PRId64 " columns, but %s has %" PRId64,
                        constraints->name, constraints->columns, equations->name, equations->columns);
    cli_compare_names(files.matrix, rowmerge_matrix_names(constraints->matrix, ROWMERGE_UNKNOWN),
                      equations->name, rowmerge_matrix_names(equations->matrix, ROWMERGE_UNKNOWN));
    if (constraints->rhs.columns == equations->rhs.columns)
        return 0;
    if (constraints->rhs.columns == 1)
        return repeat_column(&constraints->rhs, equations->rhs.columns);
    return cli_fail(EXIT_BAD_INPUT,
                    "the sizes do not match: %s has %" PRId64 " right-hand sides, but b has %" PRId64,
                    files.rhs ? cli_shown(files.rhs) : constraints->name, constraints->rhs.columns,
                    equations->rhs.columns);
}

static int check_columns(const cli_inputs *inputs)
{
    const int64_t entries = inputs->equations.entries + inputs->constraints.entries;
    if (inputs->equations.columns <= entries + CLI_MOST_UNFILLED)
        return 0;
    return cli_fail(EXIT_BAD_INPUT,
                    "%s: %" PRId64 " columns for %" PRId64 " entries: the limit is %" PRId64
                    " more columns than entries",
                    inputs->equations.name, inputs->equations.columns, entries, CLI_MOST_UNFILLED);
}

int cli_inputs_read(const cli_request *request, cli_inputs *inputs)
{
    *inputs = (cli_inputs){0};
    const row_files files = {cli_file(request, 0), cli_file(request, 1), cli_value(request, "weights"),
                             "give the file of b after it"};
    int status = read_rows(request, files, NULL, &inputs->equations);
    if (!status && cli_value(request, "constraints"))
        status = read_constraints(request, &inputs->equations, &inputs->constraints);
    return status ? status : check_columns(inputs);
}

static void release_rows(cli_rows *rows)
{
    cli_destroy_matrix(rows->matrix);
    cli_free(rows->rhs.values);
    cli_free(rows->weights.values);
    cli_free(rows->names);
}

void cli_inputs_release(cli_inputs *inputs)
{
    release_rows(&inputs->equations);
    release_rows(&inputs->constraints);
}
