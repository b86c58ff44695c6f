/* The three measurements of first.c, dealt out to any number of processes. */
#include <rowmerge_mpi.h>
#include <stdio.h>

int main(int count, char **arguments)
{
    const int64_t start[] = {0, 1, 3, 4}, column[] = {0, 0, 1, 1}, wanted[] = {0, 1};
    const double value[] = {1, -1, 1, 1}, b[] = {10.0, 2.0, 12.3};
    double x[2];
    int provided, rank, size;
    rowmerge_mpi *problem;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    rowmerge_mpi_create(MPI_COMM_WORLD, 2, 1, &problem);
    for (int i = rank; i < 3; i += size)
        rowmerge_mpi_add_csr(problem, ROWMERGE_EQUATION, 1, start + i, column, value, b + i, NULL);
    const int failed = rowmerge_mpi_solve(problem) || rowmerge_mpi_solution(problem, 2, wanted, x);
    if (rank == 0 && failed)
        (void)fprintf(stderr, "%s\n", rowmerge_mpi_message(problem));
    else if (rank == 0)
        printf("%.2f %.2f\n", x[0], x[1]);
    rowmerge_mpi_destroy(problem);
    MPI_Finalize();
    return failed;
}
