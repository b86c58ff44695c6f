/* The handle behind the functions for matrix files. */
#ifndef RM_API_MATRIX_H
#define RM_API_MATRIX_H

#include "io/read.h"

struct rowmerge_matrix {
    rm_context context;
    char *spool; /* the folder, or NULL */
    rm_matrix_file file;
};

/* Leaves the matrix with no rows and no columns, and gives its memory back to the system. */
void rm_api_matrix_clear(rowmerge_matrix *matrix);

#endif
