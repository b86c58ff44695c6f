/* Writing matrices as text that reads back to the same bits. `format` is ROWMERGE_MATRIX_MARKET or
 * ROWMERGE_CSV. */
#ifndef RM_WRITE_H
#define RM_WRITE_H

#include "base/names.h"
#include "io/matrix.h"

/* What a file needs besides its numbers. */
typedef struct {
    int descriptor, format;
    const rm_names *row_names, *column_names; /* for CSV: each NULL, empty, or one for each */
} rm_writing;

/* `values` is column-major. These report progress, and may be cancelled. */
int rm_write_array(const rm_context *context, rm_writing to, int64_t rows, int64_t columns,
                   const double *values);

/* The matrix is compressed. */
int rm_write_matrix(const rm_context *context, rm_writing to, const rm_matrix *matrix);

#endif
