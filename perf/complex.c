/* Times rowmerge's one-call driver on a packed complex problem, and prints the seconds as JSON.
 *
 *   complex PROBLEM X */
#include <omp.h>
#include <rowmerge.h>

#include "packed.h"

int main(int argc, char **argv)
{
    require(argc == 3, "usage: complex PROBLEM X");
    packed_problem p = packed_read(argv[1]);
    require(p.parts == 2, "the problem is real");
    double *x = calloc(2 * p.n + 1, sizeof *x);
    require(x != NULL, "out of memory");
    char message[ROWMERGE_MESSAGE_SIZE];
    const double start = omp_get_wtime();
    const int status = rowmerge_lstsq_entries(ROWMERGE_CSC + ROWMERGE_COMPLEX, p.m, p.n, 1, p.entries,
                                              p.start, p.row, p.value, p.b, NULL, x, NULL, NULL, message);
    require(status == ROWMERGE_SUCCESS, message);
    printf("{\"seconds\": {\"analyze\": 0, \"factor\": %.9f, \"solve\": 0}}\n", omp_get_wtime() - start);
    packed_write_solution(argv[2], x, 2 * p.n);
    free(x);
    packed_free(&p);
    return EXIT_SUCCESS;
}
