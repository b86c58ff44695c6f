/* Writing matrices as text that reads back to the same bits. `format` is ROWMERGE_MATRIX_MARKET or
 * ROWMERGE_CSV. */
#ifndef RM_WRITE_H
#define RM_WRITE_H

#include "io/matrix.h"

/* `values` is column-major. */
int rm_write_array(const rm_context *context, int descriptor, int format, int64_t rows, int64_t columns,
                   const double *values);

/* The matrix is compressed. */
int rm_write_matrix(const rm_context *context, int descriptor, int format, const rm_matrix *matrix);

#endif
