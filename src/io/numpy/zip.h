/* The members of a zip archive of arrays, read in one pass, so that it may come through a pipe. The directory
 * at the end is not needed: each member has a header of its own, and an array knows its length. */
#ifndef RM_ZIP_H
#define RM_ZIP_H

#include "io/numpy/npy.h"

typedef struct rm_zip rm_zip;

/* NULL when memory is refused. */
rm_zip *rm_zip_open(rm_text *text);
void rm_zip_close(rm_zip *zip);

/* Moves to the next member, and gives its name, which lasts until the next call, and its bytes. `input` is
 * NULL after the last. */
int rm_zip_next(rm_zip *zip, rm_slice *name, rm_npy_input **input);
/* After a member's last byte: checks that it is the last, and the checksum. */
int rm_zip_end_member(rm_zip *zip);

#endif
