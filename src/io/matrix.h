/* A matrix read from a file: first its entries as found, then compressed by rows. */
#ifndef RM_MATRIX_H
#define RM_MATRIX_H

#include "io/triplets.h"

typedef struct {
    int64_t rows, columns;
    int64_t *start;      /* rows + 1 offsets; NULL until the matrix is compressed */
    rm_triplets entries; /* once compressed: by rows, columns strictly ascending, and without `row` */
} rm_matrix;

void rm_matrix_release(rm_matrix *matrix);

/* Sums duplicates. After a failure the matrix has no rows and no columns.
 * `name` is for the message. */
int rm_matrix_compress(rm_matrix *matrix, const char *name);

/* Fills a column-major array from a compressed matrix. */
void rm_matrix_to_dense(const rm_matrix *matrix, double *values);

#endif
