/* Prints the rate in Gflop/s of one large product on one thread, which goes to BLIS. */
#include <omp.h>
#include <stdio.h>

#include "base/blas.h"
#include "base/memory.h"
#include "base/numbers.h"

enum { SIDE = 1500, REPEATS = 5 };

int main(void)
{
    const int64_t n = SIDE;
    rm_context context;
    double *a =
        rm_context_init_small(&context, NULL) ? NULL : rm_allocate_zeroed(&context, 3 * n * n, sizeof *a);
    if (!a)
        return 1;
    for (int64_t at = 0; at < 2 * n * n; at++)
        a[at] = rm_scatter((uint64_t)at);
    double least = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = omp_get_wtime();
        rm_multiply(&context, false, false, n, n, n, 1, a, n, a + n * n, n, 0, a + 2 * n * n, n);
        least = rm_smaller(least, omp_get_wtime() - start);
    }
    printf("%.2f\n", 2e-9 * (double)(n * n * n) / least);
    rm_free(&context, a);
    rm_context_release(&context);
    return 0;
}
