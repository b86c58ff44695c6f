/* One run of solve or resume, from the files read to the files written. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

#include "request.h"
#include "say.h"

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

/* settings.c: handles that have the request's options. Destroy them after a failure too. */
int cli_create_problem(const cli_request *request, int64_t columns, int64_t sides,
                       rowmerge_problem **problem);
int cli_create_matrix(const cli_request *request, bool spooled, rowmerge_matrix **matrix);
/* Makes the run's problem from its checkpoint. */
int cli_load_checkpoint(cli_run *run);

/* build.c: makes the run's problem from its input files. */
int cli_build_problem(cli_run *run);

/* limit.c */
/* Returns whether it did. The limit is restored only if it has not been passed meanwhile. */
bool cli_lift_limit(cli_run *run);
int cli_restore_limit(cli_run *run);
/* Returns the library's status. */
int cli_analyze(cli_run *run);
/* Ends an analyzed run whose limit was lifted. */
int cli_refuse_limit(const cli_run *run);

/* results.c: everything beyond x that is to be written or told. */
int cli_compute_results(cli_run *run);

/* report.c */
int cli_write_report(const cli_run *run, int descriptor, const char *name);

/* summary.c */
void cli_print_summary(const cli_run *run);

/* run.c: the whole of solve and resume. */
int cli_solve(const cli_request *request);

#endif
