/* The only calls into BLIS, which the first of them loads. Thread safe. */
#ifndef RM_BLAS_BLIS_H
#define RM_BLAS_BLIS_H

#include "base/blas.h"

/* BLIS's instruction set is the process's, so a context held to a lesser one keeps to our kernels.
 * `reproducible` keeps BLIS out too, since a host can change its kernels. */
static inline bool rm_blis_is_allowed(const rm_context *context)
{
    return !context->options.reproducible && context->kernels == rm_kernels_select(RM_ISA_AUTO);
}

/* Whether BLIS multiplies thin operands without packing them. */
bool rm_blis_takes_thin_products(void);

/* These run on the calling thread. They return false, having done nothing, when BLIS's integers are too short
 * for the operands, or it cannot be loaded, or its kernels are slower than ours. */
bool rm_blis_multiply(const rm_product *product);
/* The upper triangle alone, where B is the transpose of A. */
bool rm_blis_multiply_upper(const rm_product *product);
/* For a diagonal without zeros. */
bool rm_blis_divide(const rm_division *division);

#endif
