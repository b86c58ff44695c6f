/* The only calls into BLIS. */
#ifndef RM_BLAS_BLIS_H
#define RM_BLAS_BLIS_H

#include <stdbool.h>

#include "kernels.h"

/* Multiplies on the calling thread. Returns false, having done nothing, when BLIS's integers are too short
 * for the operands or it is stuck on its untuned kernels. */
bool rm_blis_multiply(const rm_product *product);

#endif
