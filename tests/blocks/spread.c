/* The library on MPI, started by test_mpi.py: a free ring of heights with one dense row, whose answer is known.
 * Then each process fails in turn, in each way and at each moment. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "rowmerge_mpi.h"

enum { N = 240 };

static int rank, size;

#define EXPECT(condition) ((condition) ? (void)0 : give_up(#condition, __LINE__))

static void give_up(const char *condition, int line)
{
    (void)fprintf(stderr, "process %d, line %d: %s\n", rank, line, condition);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/* They sum to zero, so they are the solution of least norm. */
static double height(int64_t j)
{
    return (double)(j % 5 - 2);
}

/* The process `idle` has no rows. The dense row has too little weight to change the variances. */
static rowmerge_mpi *pose(int idle)
{
    rowmerge_mpi *problem;
    EXPECT(rowmerge_mpi_create(MPI_COMM_WORLD, N, 1, &problem) == 0);
    rowmerge_mpi_set_text(problem, "threads", "1");
    const int workers = size - (idle >= 0), place = rank - (idle >= 0 && rank > idle);
    int64_t all[N];
    double signs[N], sum = 0;
    for (int64_t j = 0; j < N; j++) {
        const int64_t column[] = {j, (j + 1) % N};
        const double rise = height(column[1]) - height(j);
        if (rank != idle && j * workers / N == place)
            rowmerge_mpi_add_csr(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0, 2}, column, (double[]){-1, 1},
                                 &rise, NULL);
        all[j] = j;
        signs[j] = j % 2 ? 1 : -1;
        sum += signs[j] * height(j);
    }
    if (rank != idle && place == 0)
        rowmerge_mpi_add_csr(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0, N}, all, signs, &sum,
                             &(double){1e-14});
    return problem;
}

typedef struct {
    double x[N], variances[N];
} answer;

static int solve(rowmerge_mpi *problem, answer *a)
{
    int64_t all[N];
    for (int64_t j = 0; j < N; j++)
        all[j] = j;
    int status = rowmerge_mpi_solve(problem);
    status = status ? status : rowmerge_mpi_solution(problem, N, all, a->x);
    return status ? status : rowmerge_mpi_variances(problem, N, all, a->variances);
}

static void expect_right(rowmerge_mpi *problem, answer *a)
{
    double nullity = 0, freedom = 0;
    EXPECT(solve(problem, a) == 0);
    for (int64_t j = 0; j < N; j++)
        EXPECT(fabs(a->x[j] - height(j)) < 1e-10 && fabs(a->variances[j] - (N * N - 1) / (12.0 * N)) < 1e-8);
    rowmerge_mpi_get_real(problem, "nullity", &nullity);
    rowmerge_mpi_get_real(problem, "degrees_of_freedom", &freedom);
    EXPECT(nullity == 1 && freedom == 2);
}

static void expect_failure(const rowmerge_mpi *problem, int status, int wanted, int culprit)
{
    char first[ROWMERGE_MESSAGE_SIZE], beginning[32];
    (void)snprintf(first, sizeof first, "%s", rowmerge_mpi_message(problem));
    MPI_Bcast(first, sizeof first, MPI_CHAR, 0, MPI_COMM_WORLD);
    const int length = snprintf(beginning, sizeof beginning, "process %d: ", culprit);
    EXPECT(status == wanted && strcmp(first, rowmerge_mpi_message(problem)) == 0);
    EXPECT(strncmp(first, beginning, (size_t)length) == 0);
}

static int cancel_in_time(void *left, const char *stage, double fraction)
{
    (void)stage;
    return fraction == 0 && (*(int *)left)-- == 0;
}

static void fail_in_every_way(int culprit)
{
    rowmerge_mpi *problem = pose(-1);
    answer a;
    expect_failure(problem, rowmerge_mpi_solution(problem, 0, NULL, NULL), ROWMERGE_OUT_OF_SEQUENCE, 0);
    if (rank == culprit)
        rowmerge_mpi_add_csr(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0, 1}, (int64_t[]){N}, (double[]){1},
                             NULL, NULL);
    expect_failure(problem, solve(problem, &a), ROWMERGE_BAD_INPUT, culprit);
    int status, failures = 0;
    for (int moment = 0, left;; moment++, failures++) {
        left = rank == culprit ? moment : -1;
        rowmerge_mpi_set_progress(problem, cancel_in_time, &left);
        status = solve(problem, &a);
        rowmerge_mpi_set_progress(problem, NULL, NULL);
        if (!status)
            break;
        expect_failure(problem, status, ROWMERGE_CANCELLED, culprit);
    }
    EXPECT(failures >= 4);
    for (long limit = 4000;; limit += limit / 6, failures++) {
        char text[32];
        (void)snprintf(text, sizeof text, "%ld", rank == culprit ? limit : 0);
        rowmerge_mpi *limited = pose(-1);
        rowmerge_mpi_set_text(limited, "memory_limit", text);
        if ((status = solve(limited, &a)))
            expect_failure(limited, status, ROWMERGE_MEMORY_LIMIT, culprit);
        rowmerge_mpi_destroy(limited);
        EXPECT(status || limit > 4000);
        if (!status)
            break;
    }
    expect_right(problem, &a);
    expect_failure(problem, rowmerge_mpi_solution(problem, 1, &(int64_t){rank == culprit ? -1 : 0}, a.x),
                   ROWMERGE_BAD_INPUT, culprit);
    rowmerge_mpi_destroy(problem);
}

/* Messages beyond 2 GB go in pieces by the same loop. */
static void cut_messages_short(int idle)
{
    rowmerge_mpi *problem = pose(idle);
    answer whole = {0}, cut = {0};
    expect_right(problem, &whole);
    if (rank == 0)
        rowmerge_mpi_set_text(problem, "message_bytes", "101");
    expect_right(problem, &cut);
    for (int64_t j = 0; j < N; j++)
        EXPECT(whole.x[j] == cut.x[j] && whole.variances[j] == cut.variances[j]);
    rowmerge_mpi_destroy(problem);
}

int main(int count, char **arguments)
{
    int provided;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    rowmerge_mpi *problem;
    EXPECT(size == 1 ||
           (rowmerge_mpi_create(MPI_COMM_WORLD, rank, 1, &problem) == ROWMERGE_BAD_INPUT && !problem));
    for (int process = 0; process < size; process++) {
        cut_messages_short(size > 1 ? process : -1);
        fail_in_every_way(process);
    }
    return MPI_Finalize();
}
