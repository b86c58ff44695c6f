/* The solve, and its results on process 0. */
#include <math.h>

#include "cli/mpi/job.h"
#include "cli/output/summary.h"

static double figure(const cli_run *run, const char *key)
{
    double value = NAN;
    rowmerge_mpi_get_real(((const cli_job *)run)->problem, key, &value);
    return value;
}

static const char *warning(const cli_run *run, int k)
{
    return rowmerge_mpi_warning(((const cli_job *)run)->problem, k);
}

static int gather_by_unknown(cli_job *job, const char *flag, int64_t width,
                             int (*get)(rowmerge_mpi *, int64_t, const int64_t *, double *))
{
    if (!cli_value(job->run.request, flag))
        return 0;
    const int64_t count = job->rank == 0 ? cli_count(job->run.problem, PER_UNKNOWN) : 0;
    int64_t *const unknown = cli_allocate(count, 1);
    double *const values = unknown ? cli_result(&job->run, flag, count ? PER_UNKNOWN : 0, width) : NULL;
    for (int64_t j = 0; values && j < count; j++)
        unknown[j] = j;
    int status = cli_job_agree(values ? 0 : EXIT_NO_ROOM);
    status = status ? status : cli_job_check(job, get(job->problem, count, unknown, values));
    cli_free(unknown);
    return status;
}

/* `room` has process 0's own values, and then takes each other's. */
static void collect(const cli_job *job, int64_t width, double *room, double *values)
{
    const int64_t rows = cli_count(job->run.problem, PER_EQUATION);
    for (int process = 0; process < job->size; process++) {
        int64_t count = 0;
        for (int64_t i = 0; i < rows; i++)
            count += job->part[0][i] == process + 1;
        if (process > 0)
            cli_job_receive(room, count * width, process);
        for (int64_t at = 0, from = 0; at < rows * width; at++)
            if (job->part[0][at % rows] == process + 1)
                values[at] = room[from++];
    }
}

static int gather_by_row(cli_job *job, const char *flag, int64_t width, int (*get)(rowmerge_mpi *, double *))
{
    if (!cli_value(job->run.request, flag))
        return 0;
    const bool first = job->rank == 0;
    double *const room =
        cli_allocate(first ? cli_count(job->run.problem, PER_EQUATION) : job->equations, width);
    double *const values = room && first ? cli_result(&job->run, flag, PER_EQUATION, width) : room;
    int status = cli_job_agree(values ? 0 : EXIT_NO_ROOM);
    status = status ? status : cli_job_check(job, get(job->problem, room));
    if (!status && first && values)
        collect(job, width, room, values);
    else if (!status)
        cli_job_send(room, job->equations * width, 0);
    cli_free(room);
    return status;
}

static int residuals(rowmerge_mpi *problem, double *values)
{
    return rowmerge_mpi_residuals(problem, ROWMERGE_EQUATION, values);
}

int cli_job_solve(cli_job *job)
{
    job->run.figure = figure;
    job->run.warning = warning;
    int status = cli_job_check(job, rowmerge_mpi_solve(job->problem));
    const int64_t sides = status ? 0 : (int64_t)figure(&job->run, "sides");
    status = status ? status : gather_by_unknown(job, "output", sides, rowmerge_mpi_solution);
    cli_run_charge(&job->run, TIME_SOLVE);
    status = status ? status : gather_by_row(job, "residuals", sides, residuals);
    status = status ? status : gather_by_unknown(job, "variances", 1, rowmerge_mpi_variances);
    status = status ? status : gather_by_row(job, "redundancy", 1, rowmerge_mpi_redundancy);
    cli_run_charge(&job->run, TIME_STATISTICS);
    return status;
}

void cli_job_summarize(const cli_run *run)
{
    cli_put("Problem", "%.0f equations, %.0f unknowns, %.0f constraints\n", figure(run, "rows"),
            figure(run, "columns"), figure(run, "constraints"));
    cli_put("Rank", "%.0f%s\n", figure(run, "rank"), figure(run, "nullity") == 0 ? " (full)" : "");
    cli_put("Fit", "residual norm %.6g, %.0f degrees of freedom", figure(run, "residual_norm"),
            figure(run, "degrees_of_freedom"));
    cli_put(NULL, isnan(figure(run, "sigma0")) ? "\n" : ", sigma0 %.6g\n", figure(run, "sigma0"));
    cli_put("Cost", "%.3f s to share out, %.3f s to solve, %.0f process%s of at most %.1f MB\n",
            run->seconds[TIME_ANALYZE], run->seconds[TIME_SOLVE], figure(run, "processes"),
            figure(run, "processes") > 1 ? "es" : "", figure(run, "peak_bytes") / 1e6);
}
