/* Harwell-Boeing and Rutherford-Boeing: what the header hands to the reader of the lists. */
#ifndef RM_BOEING_H
#define RM_BOEING_H

#include "io/boeing/fortran.h"
#include "io/text/shape.h"

typedef struct {
    rm_shape shape;
    bool pattern;       /* there are no values, and every entry is 1 */
    rm_shape rhs_shape; /* no columns when the file has no right-hand sides */
    bool sparse_rhs;    /* they are stored as the matrix is */
    bool has_more;      /* starting guesses or solutions follow them */
    rm_fortran_format pointers, indices, values, rhs;
} rm_boeing_header;

int rm_boeing_read_header(rm_text *text, rm_boeing_header *header);
/* That of a supplementary file, which has only the members for the right-hand sides. */
int rm_boeing_read_vectors_header(rm_text *text, rm_boeing_header *header);

#endif
