/* Reading a matrix file of any format. */
#ifndef RM_READ_H
#define RM_READ_H

#include "io/bytes/source.h"
#include "io/matrix.h"

typedef struct {
    rm_matrix matrix; /* compressed, unless some of it is spooled */
    rm_matrix rhs;    /* compressed; no columns when the file holds no right-hand sides */
    char remark[ROWMERGE_MESSAGE_SIZE];
} rm_matrix_file;

/* No rows and no columns. */
rm_matrix_file rm_matrix_file_empty(const rm_context *context);
void rm_matrix_file_release(rm_matrix_file *file);

/* Fills an empty file, or leaves it empty. `spool` is a folder or NULL; `expect` is a ROWMERGE_EXPECT_*
 * value. */
int rm_matrix_file_read(rm_source *source, const char *spool, int expect, rm_matrix_file *file);

#endif
