/* The state of one run of solve or resume, which its inputs fill and its outputs show. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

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

/* Column-major. `values` is NULL when the array is absent. */
typedef struct {
    int64_t rows, columns;
    double *values;
} cli_array;

typedef struct {
    const cli_request *request;
    rowmerge_problem *problem;
    cli_array arrays[ARRAY_COUNT]; /* by OUTPUT_* */
    int64_t *uncontrolled;         /* a flag for each equation; NULL unless statistics are asked for */
    double seconds[TIME_COUNT];
    double mark;          /* when the last stage ended */
    bool saved;           /* a checkpoint was written */
    int64_t lifted_limit; /* the memory limit, while it is not in force */
} cli_run;

/* Charges the time since the last stage ended to this one. */
void cli_run_charge(cli_run *run, int stage);

/* A figure of the problem; -1 or NaN when it does not exist. */
int64_t cli_integer(const rowmerge_problem *problem, const char *key);
double cli_real(const rowmerge_problem *problem, const char *key);

#endif
