/* The only calls into BLIS, which the first of them loads. Thread safe. */
#ifndef RM_BLAS_BLIS_H
#define RM_BLAS_BLIS_H

#include <stdbool.h>

#include "kernels.h"

/* Multiplies on the calling thread. Returns false, having done nothing, when BLIS's integers are too short
 * for the operands, or it cannot be loaded, or its kernels are slower than ours. */
bool rm_blis_multiply(const rm_product *product);

#endif
