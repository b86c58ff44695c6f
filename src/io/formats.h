/* The readers of the single formats. Each fills an empty matrix with entries, and takes the text to its end.
 * The `starts` functions look at the file's first lines. */
#ifndef RM_FORMATS_H
#define RM_FORMATS_H

#include "io/matrix.h"
#include "io/text/text.h"

bool rm_market_starts(rm_slice lines);
int rm_market_read(rm_text *text, rm_matrix *matrix);

bool rm_boeing_starts(rm_slice lines);
int rm_boeing_read(rm_text *text, rm_matrix *matrix, rm_matrix *rhs);

/* `expect` is a ROWMERGE_EXPECT_* value. */
int rm_table_read(rm_text *text, int expect, rm_matrix *matrix);

#endif
