/* Reading a matrix file of any format. */
#ifndef RM_READ_H
#define RM_READ_H

#include "base/names.h"
#include "io/bytes/source.h"
#include "io/matrix.h"
#include "io/read_options.h"

typedef struct {
    rm_matrix matrix;                 /* compressed, unless some of it is spooled */
    rm_matrix rhs;                    /* compressed; no columns when the file holds no right-hand sides */
    rm_names row_names, column_names; /* none, or one for each */
    bool may_be_infinite;             /* or NaN, as the options of its reading allowed that */
    int doubts; /* how many of the remarks say that the file could mean something else */
    char remark[ROWMERGE_MESSAGE_SIZE];
} rm_matrix_file;

/* No rows and no columns. */
rm_matrix_file rm_matrix_file_empty(const rm_context *context);
void rm_matrix_file_release(rm_matrix_file *file);

/* Fills an empty file, or leaves it empty. */
int rm_matrix_file_read(rm_source *source, const rm_reading *reading, rm_matrix_file *file);

#endif
