/* A run of rowmerge-mpi. Process 0 reads, deals the rows out, gathers the results and writes. */
#ifndef CLI_MPI_JOB_H
#define CLI_MPI_JOB_H

#include "cli/run.h"
#include "rowmerge_mpi.h"

typedef struct {
    cli_run
        run; /* first, for its hooks. On process 0 its problem has the rows and names, and is not solved */
    int rank, size;
    rowmerge_mpi *problem;
    int64_t *part[2];  /* on process 0: for each row of a kind its process, from 1 */
    int64_t equations; /* of this process */
} cli_job;

/* All three are collective, and return the same exit status everywhere. */
int cli_job_agree(int status);
int cli_job_deal(cli_job *job);
int cli_job_solve(cli_job *job);

/* Turns the status of a collective call of the library into an exit status. Process 0 says why. */
int cli_job_check(const cli_job *job, int status);

/* Moves any number of items of 8 bytes between process 0 and another. */
void cli_job_send(const void *items, int64_t count, int to);
void cli_job_receive(void *items, int64_t count, int from);

void cli_job_summarize(const cli_run *run);

#endif
