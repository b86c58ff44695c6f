#include "cli/input/kept.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

int cli_keep_array(cli_run *run, const char *flag, int per, unsigned may, cli_array *array)
{
    const char *const path = cli_value(run->request, flag);
    const cli_kept *const kept = cli_find_result(run, flag);
    *array = kept ? kept->array : (cli_array){0};
    if (kept || !path)
        return 0;
    cli_array read;
    const int status = cli_read_array(run->request, path, cli_length_of(run, per), may, &read);
    double *const values = status ? NULL : cli_result(run, flag, read.rows, read.columns);
    if (values)
        *array =
            (cli_array){read.rows, read.columns,
                        memcpy(values, read.values, (size_t)(read.rows * read.columns) * sizeof *values)};
    cli_free(read.values);
    return status || values ? status : EXIT_NO_ROOM;
}

/* Kept as its number of rows, its offsets, its columns and its values. */
static int read_sparse(cli_run *run, const char *flag, int per)
{
    const cli_length columns = cli_length_of(run, per);
    cli_sparse read;
    const int status = cli_read_sparse(run->request, cli_value(run->request, flag), NULL, &columns, &read);
    int64_t *const words = status ? NULL : (void *)cli_result(run, flag, read.rows + 2 + 2 * read.count, 1);
    if (words) {
        words[0] = read.rows;
        memcpy(words + 1, read.start, (size_t)(read.rows + 1) * sizeof *words);
        memcpy(words + read.rows + 2, read.column, (size_t)read.count * sizeof *words);
        memcpy(words + read.rows + 2 + read.count, read.value, (size_t)read.count * sizeof *words);
    }
    cli_sparse_release(&read);
    return status || words ? status : EXIT_NO_ROOM;
}

int cli_keep_sparse(cli_run *run, const char *flag, int per, cli_sparse *sparse)
{
    *sparse = (cli_sparse){0};
    const int status =
        cli_value(run->request, flag) && !cli_find_result(run, flag) ? read_sparse(run, flag, per) : 0;
    const cli_kept *const kept = cli_find_result(run, flag);
    if (status || !kept)
        return status;
    int64_t *const words = (void *)kept->array.values, rows = words[0], count = words[rows + 1] - 1;
    *sparse =
        (cli_sparse){rows,      cli_count(run->problem, per), count,
                     words + 1, .column = words + rows + 2,   .value = kept->array.values + rows + 2 + count};
    return 0;
}

/* The numbers become integers where they are. There cannot be more groups than equations. */
int cli_keep_groups(cli_run *run, const char *flag, cli_groups *groups)
{
    const bool fresh = !cli_find_result(run, flag);
    cli_array array;
    const int status = cli_keep_array(run, flag, PER_EQUATION, 0, &array);
    *groups = (cli_groups){0, (void *)array.values};
    for (int64_t i = 0; !status && i < array.rows; i++) {
        const double number = array.values[i];
        if (fresh && !(number >= 0 && number <= (double)array.rows && number == floor(number)))
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: row %" PRId64
                            " has the group %g, which is not a whole number from 0 to %" PRId64,
                            cli_shown(cli_value(run->request, flag)), i + 1, number, array.rows);
        if (fresh)
            memcpy(&array.values[i], &(int64_t){(int64_t)number}, sizeof number);
        groups->count = groups->group[i] > groups->count ? groups->group[i] : groups->count;
    }
    return status;
}
