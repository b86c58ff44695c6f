/* rowmerge over MPI: one least-squares problem whose rows are spread over the processes of a communicator.
 *
 * The problem, the statuses, the kinds of row and the layout of arrays are those of rowmerge.h. Unknowns have
 * their global numbers. docs/mpi.md gives the method and the limits.
 *
 * - Every process must make the calls marked "collective", in the same order. They return the same status and
 *   leave the same message on all.
 * - When another call fails, the next collective one fails on every process with that status and message, so
 *   a caller need check only those.
 * - MPI is called from the calling thread alone, so MPI_THREAD_FUNNELED is enough.
 * - The same rows on the same processes give the same bits, whatever the number of threads. */
#ifndef ROWMERGE_MPI_H
#define ROWMERGE_MPI_H

#include <mpi.h>

#include "rowmerge.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rowmerge_mpi rowmerge_mpi;

/* Collective. Creates a problem with no rows, on a copy of the communicator.
 *   columns, sides  in: n and the number of right-hand sides, the same on all, or else ROWMERGE_BAD_INPUT
 *   problem         out: the handle, or NULL after a failure */
ROWMERGE_API int rowmerge_mpi_create(MPI_Comm communicator, int64_t columns, int64_t sides,
                                     rowmerge_mpi **problem);

/* Collective. Frees the problem. NULL is accepted. */
ROWMERGE_API void rowmerge_mpi_destroy(rowmerge_mpi *problem);

/* As rowmerge_message and rowmerge_warning. A message names the process that failed. */
ROWMERGE_API const char *rowmerge_mpi_message(const rowmerge_mpi *problem);
ROWMERGE_API const char *rowmerge_mpi_warning(const rowmerge_mpi *problem, int64_t index);

/* As rowmerge_set_text, for this process, and only for these options:
 *   threads, bind, ordering, merge, isa, dense_rows, tolerance, absolute_tolerance, memory_limit,
 *   reproducible, index_base
 *   message_bytes   the longest message that MPI is given, 2^30 by default; the least of all processes counts */
ROWMERGE_API int rowmerge_mpi_set_text(rowmerge_mpi *problem, const char *key, const char *value);

/* As rowmerge_set_progress, for each piece of this process's work. It must not call MPI. */
ROWMERGE_API int rowmerge_mpi_set_progress(rowmerge_mpi *problem, rowmerge_progress_function progress,
                                           void *data);

/* As rowmerge_add_csr, to this process's rows, which may be none. Weights are finite. */
ROWMERGE_API int rowmerge_mpi_add_csr(rowmerge_mpi *problem, int kind, int64_t rows, const int64_t *start,
                                      const int64_t *column, const double *value, const double *rhs,
                                      const double *weight);

/* Adds to the datum, which is all that any process has marked; see rowmerge_set_datum.
 *   unknown  in [count] */
ROWMERGE_API int rowmerge_mpi_mark_datum(rowmerge_mpi *problem, int64_t count, const int64_t *unknown);

/* Collective. Solves, and checks the answer. The functions below need it, and no new rows or marks after it. */
ROWMERGE_API int rowmerge_mpi_solve(rowmerge_mpi *problem);

/* Collective. Each process asks for any unknowns, or none.
 *   unknown    in [count]
 *   x          out [count by sides]
 *   variances  out [count]: as from rowmerge_variances */
ROWMERGE_API int rowmerge_mpi_solution(rowmerge_mpi *problem, int64_t count, const int64_t *unknown,
                                       double *x);
ROWMERGE_API int rowmerge_mpi_variances(rowmerge_mpi *problem, int64_t count, const int64_t *unknown,
                                        double *variances);

/* Collective. As rowmerge_residuals and rowmerge_redundancy, for this process's rows in their order. */
ROWMERGE_API int rowmerge_mpi_residuals(rowmerge_mpi *problem, int kind, double *residuals);
ROWMERGE_API int rowmerge_mpi_redundancy(rowmerge_mpi *problem, double *redundancy);

/* Reads a figure of the latest solve, which is the same on all processes, or NaN. An unknown key gives -2.
 *   rows, columns, sides, constraints, entries, dense_rows, rank, nullity, degrees_of_freedom, residual_norm,
 *   constraint_residual_norm, sigma0, error_estimate   of the whole problem
 *   processes
 *   flops        of all processes
 *   peak_bytes   of the process that needed most */
ROWMERGE_API int rowmerge_mpi_get_real(const rowmerge_mpi *problem, const char *key, double *value);

#ifdef __cplusplus
}
#endif

#endif
