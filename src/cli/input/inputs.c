#include "cli/input/inputs.h"

#include "cli/request/settings.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A small file must not claim much memory: unknowns without any entry, and zeros that a file of right-hand
 * sides leaves out, are accepted up to this number. */
static const int64_t most_unfilled = 20000000;

typedef struct {
    const cli_request *request;
    rowmerge_matrix *matrix; /* reads all but A and C */
} reader;

/* What a file's length must agree with. */
typedef struct {
    int64_t count;
    const char *file, *noun;
} length;

const char *cli_input_name(const cli_request *request, int input)
{
    const char *const name = request->input[input];
    return name && strcmp(name, "-") == 0 ? "standard input" : name;
}

int cli_read_matrix(const cli_request *request, int input, int expect, rowmerge_matrix *matrix)
{
    const int status =
        cli_check_matrix(matrix, rowmerge_matrix_read(matrix, request->input[input], expect), NULL);
    if (!status && *rowmerge_matrix_remark(matrix))
        cli_say("note", "%s: %s", cli_input_name(request, input), rowmerge_matrix_remark(matrix));
    return status;
}

static int fail_size(const reader *files, int input, const char *needed, length wanted)
{
    int64_t rows, columns;
    rowmerge_matrix_size(files->matrix, &rows, &columns, NULL, NULL);
    return cli_fail(EXIT_BAD_INPUT,
                    "the sizes do not match: %s has %" PRId64 " row%s and %" PRId64 " column%s, but needs %s "
                    "for each of the %" PRId64 " %s of %s",
                    cli_input_name(files->request, input), rows, cli_plural(rows), columns,
                    cli_plural(columns), needed, wanted.count, wanted.noun, wanted.file);
}

static int make_array(const char *name, int64_t rows, int64_t columns, int64_t entries, cli_array *array)
{
    if (columns > 1 && (rows + 1) * columns > entries + rows + most_unfilled)
        return cli_fail(EXIT_BAD_INPUT,
                        "%s: %" PRId64 " right-hand sides with %" PRId64
                        " nonzero entries: the limit is %" PRId64 " zeros",
                        name, columns, entries, most_unfilled);
    *array = (cli_array){rows, columns, cli_allocate(rows, columns)};
    return array->values ? 0 : EXIT_NO_ROOM;
}

/* A vector may be written down a column or along a row. */
static int read_array(const reader *files, int input, length wanted, bool vector, cli_array *array)
{
    int status = cli_read_matrix(files->request, input, vector ? ROWMERGE_EXPECT_VECTOR : ROWMERGE_EXPECT_ANY,
                                 files->matrix);
    if (status)
        return status;
    int64_t rows, columns, entries;
    rowmerge_matrix_size(files->matrix, &rows, &columns, &entries, NULL);
    if (rows == 1 && columns == wanted.count)
        columns = 1;
    else if (rows != wanted.count || (vector && columns != 1))
        return fail_size(files, input, vector ? "one value" : "one row", wanted);
    status = make_array(cli_input_name(files->request, input), wanted.count, columns, entries, array);
    return status ? status
                  : cli_check_matrix(files->matrix, rowmerge_matrix_get_dense(files->matrix, array->values),
                                     NULL);
}

static int read_weights(const reader *files, int input, length wanted, cli_array *weights)
{
    if (!files->request->input[input])
        return 0;
    const int status = read_array(files, input, wanted, true, weights);
    for (int64_t i = 0; !status && i < wanted.count; i++)
        if (weights->values[i] < 0)
            return cli_fail(EXIT_BAD_INPUT, "%s: the weight of row %" PRId64 " is negative: %g",
                            cli_input_name(files->request, input), i + 1, weights->values[i]);
    return status;
}

static int read_integers(const reader *files, int input, length wanted, int64_t least, int64_t most,
                         int64_t **integers)
{
    if (!files->request->input[input])
        return 0;
    cli_array array = {0};
    *integers = cli_allocate(wanted.count, 1);
    int status = *integers ? read_array(files, input, wanted, true, &array) : EXIT_NO_ROOM;
    for (int64_t i = 0; !status && i < array.rows; i++) {
        const double value = array.values[i];
        if (value >= (double)least && value <= (double)most && value == floor(value))
            (*integers)[i] = (int64_t)value;
        else
            status = cli_fail(EXIT_BAD_INPUT,
                              "%s: row %" PRId64 " has %.15g, but needs a whole number from %" PRId64
                              " to %" PRId64,
                              cli_input_name(files->request, input), i + 1, value, least, most);
    }
    free(array.values);
    return status;
}

static int take_embedded_rhs(const char *name, const char *advice, cli_rows *rows)
{
    int64_t sides;
    rowmerge_matrix_size(rows->matrix, NULL, NULL, NULL, &sides);
    if (sides == 0)
        return cli_fail(EXIT_BAD_USAGE, "%s holds no right-hand side; %s", name, advice);
    const int status = make_array(name, rows->rows, sides, rows->entries, &rows->rhs);
    return status ? status
                  : cli_check_matrix(rows->matrix, rowmerge_matrix_get_rhs(rows->matrix, rows->rhs.values),
                                     NULL);
}

/* The matrix is `input`; its right-hand sides and weights are the two inputs after it. */
static int read_rows(const reader *files, int input, const char *advice, cli_rows *rows)
{
    const cli_request *const request = files->request;
    int status = cli_create_matrix(request, true, &rows->matrix);
    if (!status)
        status = cli_read_matrix(request, input, ROWMERGE_EXPECT_MATRIX, rows->matrix);
    if (status)
        return status;
    rowmerge_matrix_size(rows->matrix, &rows->rows, &rows->columns, &rows->entries, NULL);
    const length wanted = {rows->rows, cli_input_name(request, input), "rows"};
    status = request->input[input + 1] ? read_array(files, input + 1, wanted, false, &rows->rhs)
                                       : take_embedded_rhs(wanted.file, advice, rows);
    return status ? status : read_weights(files, input + 2, wanted, &rows->weights);
}

static int repeat_column(cli_array *array, int64_t columns)
{
    double *const values = cli_allocate(array->rows, columns);
    if (!values)
        return EXIT_NO_ROOM;
    for (int64_t j = 0; j < columns; j++)
        memcpy(values + j * array->rows, array->values, (size_t)array->rows * sizeof *values);
    free(array->values);
    *array = (cli_array){array->rows, columns, values};
    return 0;
}

static int read_constraints(const reader *files, const cli_rows *equations, cli_rows *constraints)
{
    const cli_request *const request = files->request;
    const int status = read_rows(files, INPUT_CONSTRAINTS, "give d with --constraint-rhs", constraints);
    if (status)
        return status;
    const char *const name = cli_input_name(request, INPUT_CONSTRAINTS);
    if (constraints->columns != equations->columns)
        return cli_fail(EXIT_BAD_INPUT,
                        "the sizes do not match: %s has %" PRId64 " columns, but %s has %" PRId64, name,
                        constraints->columns, cli_input_name(request, INPUT_MATRIX), equations->columns);
    if (constraints->rhs.columns == equations->rhs.columns)
        return 0;
    if (constraints->rhs.columns == 1)
        return repeat_column(&constraints->rhs, equations->rhs.columns);
    return cli_fail(
        EXIT_BAD_INPUT, "the sizes do not match: %s has %" PRId64 " right-hand sides, but b has %" PRId64,
        request->input[INPUT_CONSTRAINT_RHS] ? cli_input_name(request, INPUT_CONSTRAINT_RHS) : name,
        constraints->rhs.columns, equations->rhs.columns);
}

/* Turns the offsets of the rows into triplets that count from 1. */
static int spell_out_covariance(const char *name, int64_t rows, const int64_t *start, cli_inputs *inputs)
{
    for (int64_t i = 0; i < rows; i++) {
        bool has_variance = false;
        for (int64_t k = start[i]; k < start[i + 1]; k++) {
            has_variance |= inputs->covariance.column[k]++ == i;
            inputs->covariance.row[k] = i + 1;
        }
        if (!has_variance)
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: the covariance is not positive definite: row %" PRId64 " has no variance",
                            name, i + 1);
    }
    return 0;
}

static int read_covariance(const reader *files, length wanted, cli_inputs *inputs)
{
    int status = cli_read_matrix(files->request, INPUT_COVARIANCE, ROWMERGE_EXPECT_MATRIX, files->matrix);
    if (status)
        return status;
    int64_t rows, columns;
    rowmerge_matrix_size(files->matrix, &rows, &columns, &inputs->covariance.count, NULL);
    if (rows != wanted.count || columns != wanted.count)
        return fail_size(files, INPUT_COVARIANCE, "one row and one column", wanted);
    int64_t *const start = cli_allocate(rows + 1, 1);
    inputs->covariance.row = start ? cli_allocate(inputs->covariance.count, 1) : NULL;
    inputs->covariance.column = inputs->covariance.row ? cli_allocate(inputs->covariance.count, 1) : NULL;
    inputs->covariance.value = inputs->covariance.column ? cli_allocate(inputs->covariance.count, 1) : NULL;
    status = EXIT_NO_ROOM;
    if (inputs->covariance.value)
        status = cli_check_matrix(files->matrix,
                                  rowmerge_matrix_get_csr(files->matrix, start, inputs->covariance.column,
                                                          inputs->covariance.value),
                                  NULL);
    if (inputs->covariance.value && !status)
        status = spell_out_covariance(cli_input_name(files->request, INPUT_COVARIANCE), rows, start, inputs);
    free(start);
    return status;
}

static int read_descriptions(const reader *files, cli_inputs *inputs)
{
    const int64_t most_label =
        (INT64_C(1) << 53) - 1; /* beyond it, doubles cannot tell whole numbers apart */
    const char *const name = cli_input_name(files->request, INPUT_MATRIX);
    const length rows = {inputs->equations.rows, name, "rows"},
                 columns = {inputs->equations.columns, name, "columns"};
    const int64_t entries = inputs->equations.entries + inputs->constraints.entries;
    if (columns.count > entries + most_unfilled)
        return cli_fail(EXIT_BAD_INPUT,
                        "%s: %" PRId64 " columns for %" PRId64 " entries: the limit is %" PRId64
                        " more columns than entries",
                        name, columns.count, entries, most_unfilled);
    int status = files->request->input[INPUT_COVARIANCE] ? read_covariance(files, rows, inputs) : 0;
    status = status ? status : read_integers(files, INPUT_DATUM, columns, 0, 1, &inputs->datum);
    status =
        status ? status : read_integers(files, INPUT_LABELS, rows, -most_label, most_label, &inputs->labels);
    return status
               ? status
               : read_integers(files, INPUT_COLUMN_ORDER, columns, 1, columns.count, &inputs->column_order);
}

int cli_inputs_read(const cli_request *request, cli_inputs *inputs)
{
    *inputs = (cli_inputs){0};
    reader files = {.request = request};
    int status = cli_create_matrix(request, false, &files.matrix);
    if (!status)
        status = read_rows(&files, INPUT_MATRIX, "give the file of b after it", &inputs->equations);
    if (!status && request->input[INPUT_CONSTRAINTS])
        status = read_constraints(&files, &inputs->equations, &inputs->constraints);
    if (!status)
        status = read_descriptions(&files, inputs);
    rowmerge_matrix_destroy(files.matrix);
    return status;
}

static void release_rows(cli_rows *rows)
{
    rowmerge_matrix_destroy(rows->matrix);
    free(rows->rhs.values);
    free(rows->weights.values);
}

void cli_inputs_release(cli_inputs *inputs)
{
    release_rows(&inputs->equations);
    release_rows(&inputs->constraints);
    free(inputs->covariance.row);
    free(inputs->covariance.column);
    free(inputs->covariance.value);
    free(inputs->datum);
    free(inputs->labels);
    free(inputs->column_order);
}
