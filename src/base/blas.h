/* The door to BLIS. */
#ifndef RM_BLAS_H
#define RM_BLAS_H

#include "base/context.h"

/* C = alpha op(A) op(B) + beta C, all row-major; C is m by n and k is the inner size. Any size may be zero;
 * with beta = 0, C is not read. Runs on the calling thread. Small products use our own kernel. */
void rm_multiply(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                 int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                 double beta, double *c, int64_t ldc);

/* The same on the context's threads, cut into tiles that depend on the sizes alone, so that the bits do not
 * depend on the thread count. Serves tall products and long inner sizes. Not for use inside a team. A long
 * inner size takes up to 8 MB. */
int rm_multiply_parallel(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                         int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                         double beta, double *c, int64_t ldc);

/* The name of the kernels BLIS runs on. The first call starts BLIS, as the first large product does. */
const char *rm_blas_architecture(void);

#endif
