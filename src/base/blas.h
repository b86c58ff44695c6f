/* The door to BLIS: dense products and triangular solves. Each goes to BLIS where that is no slower than our
 * own kernels. BLIS always runs on the calling thread; docs/dense-rows.md says why. */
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
 * inner size takes up to 8 MB. Reports its flops, and can be cancelled. */
int rm_multiply_parallel(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                         int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                         double beta, double *c, int64_t ldc);

/* The upper triangle of C = alpha A^T A + beta C in the same way, for A of k by n. What lies below the
 * diagonal of C must be initialized, and is undefined afterwards. */
int rm_gram_parallel(const rm_context *context, int64_t n, int64_t k, double alpha, const double *a,
                     int64_t lda, double beta, double *c, int64_t ldc);

/* X = X op(T)^-1 for X of m by n and an upper triangular T, both row-major. A zero on the diagonal gives a
 * zero column. Each row of X is solved on its own. */
typedef struct {
    int64_t m, n;
    const double *t;
    int64_t ldt;
    bool transpose;
    double *x;
    int64_t ldx;
} rm_division;

/* On the calling thread, and on the context's. */
void rm_divide(const rm_context *context, rm_division division);
int rm_divide_parallel(const rm_context *context, rm_division division);

/* Counts dense work towards the running stage's progress. Returns 0 or ROWMERGE_CANCELLED. */
static inline int rm_report_flops(const rm_context *context, double flops)
{
    return rm_progress_advance(context, flops * context->share_per_flop);
}

/* The name of the kernels BLIS runs on. The first call starts BLIS, as the first large product does. */
const char *rm_blas_architecture(void);

#endif
