/* The handle behind the functions for matrix files. */
#ifndef RM_API_MATRIX_H
#define RM_API_MATRIX_H

#include "io/read.h"

struct rowmerge_matrix {
    rm_context context;
    char *spool; /* the folder, or NULL */
    rm_reading reading;
    rm_names row_names, column_names; /* for writing */
    rm_matrix_file file;
};

/* The memory limit leaves out this much for each matrix, which is what reading or writing any file may take.
 */
enum { RM_FILE_BUFFER_BYTES = 8 << 20 };

/* Leaves the matrix with no rows and no columns, but with their names, and gives its memory back to the
 * system. */
void rm_api_matrix_clear(rowmerge_matrix *matrix);

/* Leaves "argument PLACE: WHY", and returns -place. */
int rm_api_matrix_bad_argument(const rowmerge_matrix *matrix, int place, const char *why);

#endif
