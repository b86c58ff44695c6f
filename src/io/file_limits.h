/* The limits on a matrix file. docs/formats.md states them. */
#ifndef RM_FILE_LIMITS_H
#define RM_FILE_LIMITS_H

#include <stdint.h>

#define RM_MOST_DIMENSION INT64_C(1000000000)
#define RM_MOST_ENTRIES INT64_C(1000000000000)

/* Memory is spent only on what a file holds, never on what it claims. Rows cost memory even when they are
 * empty, so they may outnumber the entries only by so many. */
#define RM_MOST_EMPTY_ROWS INT64_C(20000000)

enum {
    RM_MOST_LINE_BYTES = 16 << 20,
    RM_MOST_TITLE_LINES = 100, /* lines of words above a table or a banner */
    RM_MOST_WRAPPED_LINES = 8, /* that a row of a table may add by line ends within quotes */
    RM_MOST_NPY_HEADER = 4096  /* bytes */
};

#endif
