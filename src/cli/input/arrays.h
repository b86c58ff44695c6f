/* Input files as arrays, checked against the sizes that they must have. */
#ifndef CLI_INPUT_ARRAYS_H
#define CLI_INPUT_ARRAYS_H

#include "cli/input/reader.h"
#include "cli/run.h"

/* A small file must not claim much memory: unknowns without any entry, and zeros that a file of right-hand
 * sides leaves out, are accepted up to this number. */
#define CLI_MOST_UNFILLED INT64_C(20000000)
/* Beyond it, doubles cannot tell whole numbers apart. */
#define CLI_MOST_INTEGER ((INT64_C(1) << 53) - 1)

/* What a file's length must agree with: the `count` `noun` of `file`. */
typedef struct {
    int64_t count;
    const char *file, *noun;
    const char *names; /* that they have there, or NULL */
} cli_length;

/* That of PER_UNKNOWN, PER_EQUATION or PER_CONSTRAINT. */
cli_length cli_length_of(const cli_run *run, int per);

/* Tells a reader its option "rows" or "columns", unless `wanted` is NULL. */
int cli_need_size(rowmerge_matrix *matrix, const char *key, const cli_length *wanted);
/* Says that a file `needed` something, such as "one row", for each of the `wanted`. */
int cli_fail_size(const char *path, const rowmerge_matrix *matrix, const char *needed, cli_length wanted);

/* What an array may be. These add up. */
enum {
    MAY_BE_WIDE = 1,     /* of any number of columns, not just one */
    MAY_BE_NUMBER = 2,   /* a number in the place of the file's name, which stands for all */
    MAY_BE_INFINITE = 4, /* holding inf and -inf */
    MAY_BE_NAN = 8,      /* holding NaN */
    MAY_BE_BLANK = 16    /* holding NaN, which an empty cell stands for too */
};

/* A single column may also be written along a row. Free the values by cli_free, after a failure too. */
int cli_read_array(const cli_request *request, const char *path, cli_length rows, unsigned may,
                   cli_array *array);
/* The same by a reader from cli_create_matrix, which keeps the file's names. */
int cli_read_array_by(rowmerge_matrix *reader, const cli_request *request, const char *path, cli_length rows,
                      unsigned may, cli_array *array);
/* Room for an array of which a file has `entries`. */
int cli_make_array(const char *name, int64_t rows, int64_t columns, int64_t entries, cli_array *array);

/* If that flag was given, reads its whole numbers and hands them to a function of the library. */
int cli_give_integers(cli_run *run, const char *flag, int per, int64_t least, int64_t most,
                      int (*give)(rowmerge_problem *problem, const int64_t *integers));

/* A matrix both by rows and as triplets. Offsets and indices count from 1, as the run's problem does. */
typedef struct {
    int64_t rows, columns, count;
    int64_t *start, *row, *column;
    double *value;
} cli_sparse;

/* `rows` or `columns` may be NULL for any number. Release the matrix after a failure too. */
int cli_read_sparse(const cli_request *request, const char *path, const cli_length *rows,
                    const cli_length *columns, cli_sparse *sparse);
void cli_sparse_release(cli_sparse *sparse);

#endif
