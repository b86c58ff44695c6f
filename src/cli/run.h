/* The state of one run, which its inputs fill and its outputs show. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

#include "cli/process/memory.h"
#include "cli/process/say.h"
#include "cli/request/request.h"

enum {
    TIME_READ,
    TIME_ANALYZE,
    TIME_FACTOR,
    TIME_SOLVE,
    TIME_STATISTICS,
    TIME_WRITE,
    TIME_CHECKPOINT,
    TIME_COUNT
};

/* Column-major. `values` comes from cli_allocate, and is NULL when the array is absent. */
typedef struct {
    int64_t rows, columns;
    double *values;
} cli_array;

/* In the place of a number of rows: one for each of these, which then lend the rows their names. */
enum { PER_UNKNOWN = -1, PER_EQUATION = -2, PER_CONSTRAINT = -3 };

typedef struct {
    const char *key;
    int64_t per; /* PER_*, or the number of rows */
    cli_array array;
} cli_kept;

enum { MOST_RESULTS = 48 };

struct cli_run {
    const cli_request *request;
    rowmerge_problem *problem;
    int result_count;
    cli_kept results[MOST_RESULTS];
    double seconds[TIME_COUNT];
    double mark; /* when the last stage ended */
    /* If the problem was solved by other means: its figures, NaN for those that it lacks, and its warnings. */
    double (*figure)(const cli_run *run, const char *key);
    const char *(*warning)(const cli_run *run, int k);
    bool saved; /* a checkpoint was written */
};

/* What a command does before it reads any file: it tries the options, checks the outputs, and takes over the
 * signals and the progress bar. */
int cli_prepare(const cli_request *request);

/* Prepares, and starts the clock. Release the run, and with it the problem, after a failure too. */
int cli_run_start(const cli_request *request, cli_run *run);
void cli_run_release(cli_run *run);

/* Charges the time since the last stage ended to this one. */
void cli_run_charge(cli_run *run, int stage);

/* Zeros for a result, which the run keeps; NULL after an error message. If `key` is the name of an output
 * flag that was given, the result is written there. `rows` is a number or PER_*. */
double *cli_result(cli_run *run, const char *key, int64_t rows, int64_t columns);
/* The result of that key, or NULL. */
const cli_kept *cli_find_result(const cli_run *run, const char *key);

/* If that output flag was given, makes its result and fills it by a function of the library. */
int cli_fetch(cli_run *run, const char *flag, int64_t rows, int64_t columns,
              int (*fetch)(rowmerge_problem *problem, double *values));

/* The number that PER_* stands for; any other number is returned as it is. */
int64_t cli_count(const rowmerge_problem *problem, int64_t per);

/* The library's word for PER_*. */
int cli_kind(int64_t per);

/* A row or an unknown, counted from 0 here, as "3" or "3 (BM 17)". It takes time in proportion to `index`. */
typedef struct {
    char text[288];
} cli_label;
cli_label cli_label_of(const rowmerge_problem *problem, int per, int64_t index);

/* The k-th warning about the solution, or NULL. */
const char *cli_warning(const cli_run *run, int k);

/* A figure of the problem; -1 or NaN when it does not exist. */
int64_t cli_integer(const rowmerge_problem *problem, const char *key);
double cli_real(const rowmerge_problem *problem, const char *key);

#endif
