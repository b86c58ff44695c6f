/* The rowmerge-mpi command. It knows all the flags of rowmerge, so as to refuse by name those it cannot serve. */
#include <stddef.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/features/features.h"
#include "cli/mpi/job.h"
#include "cli/steps.h"

static const char *const served[] = {"weights",
                                     "constraints",
                                     "constraint-rhs",
                                     "constraint-weights",
                                     "datum",
                                     "names",
                                     "row-names",
                                     "constraint-names",
                                     "plain-csv",
                                     "header",
                                     "name-column",
                                     "separator",
                                     "triplets",
                                     "index-base",
                                     "output",
                                     "residuals",
                                     "variances",
                                     "redundancy",
                                     "threads",
                                     "bind",
                                     "reproducible",
                                     "merge",
                                     "isa",
                                     "ordering",
                                     "dense-rows",
                                     "tolerance",
                                     "absolute-tolerance",
                                     "memory-limit",
                                     "set",
                                     "report",
                                     "quiet",
                                     "help",
                                     "version",
                                     NULL};

static bool is_served(const cli_flag *flag)
{
    const char *const *name = served;
    while (*name && strcmp(*name, flag->name) != 0)
        name++;
    return *name != NULL;
}

/* Whether process 0 has parsed the command line and found a solve in it. The others wait to hear. */
static bool solving;

static int solve(const cli_request *request)
{
    cli_job job = {.run = {.request = request}};
    MPI_Comm_rank(MPI_COMM_WORLD, &job.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job.size);
    int status = 0;
    for (int k = 0; job.rank == 0 && !status && k < request->given_count; k++)
        if (!is_served(request->given[k].flag))
            status = cli_fail(EXIT_BAD_USAGE, "--%s is not served over MPI", request->given[k].flag->name);
    if (!status && cli_request_setting(request, "index_base"))
        status = job.rank == 0 ? cli_fail(EXIT_BAD_USAGE, "--set: index_base is not served over MPI") : 0;
    if (job.rank == 0) {
        MPI_Bcast(&(int){solving = true}, 1, MPI_INT, 0, MPI_COMM_WORLD);
        status = status ? status : cli_run_start(request, &job.run);
    }
    status = cli_job_agree(status);
    status = status ? status : cli_job_deal(&job);
    status = status ? status : cli_job_solve(&job);
    if (!status && job.rank == 0)
        status = cli_deliver(&job.run, cli_job_summarize);
    rowmerge_mpi_destroy(job.problem);
    cli_free(job.part[0]);
    cli_free(job.part[1]);
    cli_run_release(&job.run);
    return status;
}

static const cli_command solve_command = {
    "solve", "A [b] [options]", "solve A x ~ b by least squares",           1,
    2,       "the file of A",   FOR_PROBLEM | FOR_SOLVING | FOR_COMPLEMENT, solve};

static const cli_command *const commands[] = {&solve_command, &cli_help_command, &cli_version_command, NULL};

static const cli_program program = {
    "rowmerge-mpi",
    commands,
    cli_features,
    "As 'rowmerge solve', on the processes that mpirun starts. Process 0 reads and\n"
    "writes the files. --threads and --memory-limit speak of each process.\n",
    "Example:\n"
    "  mpirun -n 8 rowmerge-mpi solve A.mtx b.mtx -o x.mtx --threads 4\n\n"
    "The exit statuses are those of rowmerge.\n",
    is_served};

int main(int count, char **arguments)
{
    int provided, rank, status = 0, go = 0;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0)
        status = cli_main(&program, count, arguments);
    if (!solving)
        MPI_Bcast(&go, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (go)
        status = cli_main(&program, count, arguments);
    status = cli_job_agree(status);
    MPI_Finalize();
    return status;
}
