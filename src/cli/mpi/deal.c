/* From the files on process 0 to the rows on each. */
#include <math.h>
#include <string.h>

#include "cli/features/features.h"
#include "cli/input/build.h"
#include "cli/mpi/job.h"

enum { PIECE_ITEMS = 1 << 27 };

void cli_job_send(const void *items, int64_t count, int to)
{
    for (int64_t done = 0; done < count; done += PIECE_ITEMS)
        MPI_Send((const int64_t *)items + done,
                 (int)(count - done < PIECE_ITEMS ? count - done : PIECE_ITEMS), MPI_INT64_T, to, 0,
                 MPI_COMM_WORLD);
}

void cli_job_receive(void *items, int64_t count, int from)
{
    for (int64_t done = 0; done < count; done += PIECE_ITEMS)
        MPI_Recv((int64_t *)items + done, (int)(count - done < PIECE_ITEMS ? count - done : PIECE_ITEMS),
                 MPI_INT64_T, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

int cli_job_agree(int status)
{
    MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return status;
}

int cli_job_check(const cli_job *job, int status)
{
    const char *const message = job->problem ? rowmerge_mpi_message(job->problem) : "";
    return cli_job_agree(job->rank == 0 ? cli_check_message(status, message, NULL) : 0);
}

/* Rows in one array from cli_allocate, which `start` points to. Offsets and columns count from 0. */
typedef struct {
    int64_t rows, entries, sides;
    int64_t *start, *column;
    double *value, *rhs, *weight;
} parcel;

static int64_t count_items(const parcel *p)
{
    return 1 + p->rows * (2 + p->sides) + 2 * p->entries;
}

static int make_parcel(parcel *p)
{
    if (!(p->start = cli_allocate(count_items(p), 1)))
        return EXIT_NO_ROOM;
    p->column = p->start + p->rows + 1;
    p->value = (double *)(p->column + p->entries);
    p->rhs = p->value + p->entries;
    p->weight = p->rhs + p->rows * p->sides;
    return 0;
}

static int copy_rows(const cli_rows *rows, int64_t sides, parcel *all)
{
    *all = (parcel){rows->rows, rows->entries, .sides = sides};
    const int status = make_parcel(all);
    if (status || !rows->matrix)
        return status;
    memcpy(all->rhs, rows->rhs.values, (size_t)(all->rows * sides) * sizeof *all->rhs);
    for (int64_t i = 0; i < all->rows; i++) {
        all->weight[i] = rows->weights.values ? rows->weights.values[i] : 1;
        if (isinf(all->weight[i]))
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: rowmerge-mpi takes no infinite weight; give that row as a constraint",
                            rows->name);
        for (int64_t side = 0; side < sides && all->weight[i] == 0; side++)
            all->rhs[side * all->rows + i] =
                isnan(all->rhs[side * all->rows + i]) ? 0 : all->rhs[side * all->rows + i];
    }
    return cli_check_matrix(rows->matrix,
                            rowmerge_matrix_get_csr(rows->matrix, all->start, all->column, all->value), NULL);
}

static int read_all(cli_job *job, parcel all[2])
{
    cli_run *const run = &job->run;
    cli_inputs inputs;
    int status = cli_inputs_read(run->request, &inputs);
    status = status ? status : copy_rows(&inputs.equations, inputs.equations.rhs.columns, &all[0]);
    status = status ? status : copy_rows(&inputs.constraints, inputs.equations.rhs.columns, &all[1]);
    status = status ? status : cli_take_inputs(run, &inputs);
    cli_inputs_release(&inputs);
    status = status ? status : cli_names_feature.describe(run);
    cli_run_charge(run, TIME_READ);
    for (int kind = 0; kind < 2 && !status; kind++)
        status = (job->part[kind] = cli_allocate(all[kind].rows, 1)) ? 0 : EXIT_NO_ROOM;
    return status ? status
                  : cli_check(run->problem,
                              rowmerge_partition(run->problem, job->size, job->part[0], job->part[1]), NULL);
}

static void fill_parcel(const parcel *all, const int64_t *part, int process, parcel *p)
{
    for (int64_t i = 0, to = 0; i < all->rows; i++) {
        if (part[i] != process + 1)
            continue;
        const int64_t count = all->start[i + 1] - all->start[i];
        memcpy(p->column + p->start[to], all->column + all->start[i], (size_t)count * sizeof *p->column);
        memcpy(p->value + p->start[to], all->value + all->start[i], (size_t)count * sizeof *p->value);
        for (int64_t side = 0; side < p->sides; side++)
            p->rhs[side * p->rows + to] = all->rhs[side * all->rows + i];
        p->weight[to] = all->weight[i];
        p->start[to + 1] = p->start[to] + count;
        to++;
    }
}

static int deal_to(cli_job *job, const parcel *all, int kind, int process)
{
    int64_t size[3] = {0, 0, all->sides};
    for (int64_t i = 0; i < all->rows; i++) {
        size[0] += job->part[kind][i] == process + 1;
        size[1] += job->part[kind][i] == process + 1 ? all->start[i + 1] - all->start[i] : 0;
    }
    MPI_Bcast(size, 3, MPI_INT64_T, 0, MPI_COMM_WORLD);
    parcel p = {size[0], size[1], .sides = size[2]};
    const int status = cli_job_agree(job->rank == 0 || job->rank == process ? make_parcel(&p) : 0);
    if (!status && job->rank == 0)
        fill_parcel(all, job->part[kind], process, &p);
    if (!status && job->rank == 0 && process > 0)
        cli_job_send(p.start, count_items(&p), process);
    if (!status && job->rank == process && process > 0)
        cli_job_receive(p.start, count_items(&p), 0);
    if (!status && job->rank == process)
        rowmerge_mpi_add_csr(job->problem, kind, p.rows, p.start, p.column, p.value, p.rhs, p.weight);
    job->equations += job->rank == process && kind == ROWMERGE_EQUATION ? p.rows : 0;
    cli_free(p.start);
    return status;
}

/* For mark_datum, which cli_give_integers calls with the run's own problem. */
static rowmerge_mpi *to_mark;

static int mark_datum(rowmerge_problem *problem, const int64_t *marked)
{
    const int64_t count = cli_count(problem, PER_UNKNOWN);
    for (int64_t j = 0; j < count; j++)
        rowmerge_mpi_mark_datum(to_mark, marked[j], &j);
    return 0;
}

/* A call of the library that fails here is reported by the solve. */
int cli_job_deal(cli_job *job)
{
    const cli_request *const request = job->run.request;
    parcel all[2] = {{0}};
    int status = cli_job_agree(job->rank == 0 ? read_all(job, all) : 0);
    int64_t shape[] = {cli_count(job->run.problem, PER_UNKNOWN), all[0].sides};
    MPI_Bcast(shape, 2, MPI_INT64_T, 0, MPI_COMM_WORLD);
    status = status
                 ? status
                 : cli_job_check(job, rowmerge_mpi_create(MPI_COMM_WORLD, shape[0], shape[1], &job->problem));
    for (int k = 0; !status && k < request->setting_count; k++)
        rowmerge_mpi_set_text(job->problem, request->settings[k].key, request->settings[k].value);
    for (int kind = 0; kind < 2; kind++) {
        for (int process = 0; process < job->size && !status; process++)
            status = deal_to(job, &all[kind], kind, process);
        cli_free(all[kind].start);
    }
    to_mark = job->problem;
    if (!status && job->rank == 0)
        status = cli_give_integers(&job->run, "datum", PER_UNKNOWN, 0, 1, mark_datum);
    cli_run_charge(&job->run, TIME_ANALYZE);
    return cli_job_agree(status);
}
