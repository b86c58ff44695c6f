/* What the caller tells a reader. All zeros leave everything to the file. */
#ifndef RM_READ_OPTIONS_H
#define RM_READ_OPTIONS_H

#include "base/context.h"

enum { RM_SAID_NOTHING, RM_SAID_NO, RM_SAID_YES };
enum { RM_BASE_OPEN, RM_BASE_0, RM_BASE_1 };

typedef struct {
    const char *spool; /* a folder, or NULL */
    int expect;        /* ROWMERGE_EXPECT_* */

    int64_t header, name_column, triplets; /* RM_SAID_NOTHING, _NO or _YES */
    int64_t separator;                     /* see rm_reading_separator */
    int64_t index_base;                    /* of triplets: RM_BASE_* */
    int64_t rows, columns;                 /* that the caller needs, or 0 */
    int64_t infinite, nan;                 /* such values are accepted */
    int64_t missing;                       /* NaN is, and so are empty cells and words such as NA, as NaN */
} rm_reading;

/* Sets an option by its key. Fails with -2 for the key and -3 for the value. */
int rm_reading_set(const rm_context *context, rm_reading *reading, const char *key, const char *value);

/* Fails with -3, and names the values that an option takes. */
int rm_reading_refuse(const rm_context *context, const rm_option *option);

/* As in table/cells.h, or 0 when it is left open. */
char rm_reading_separator(const rm_reading *reading);

/* Whether the caller accepts a value that is not finite. */
static inline bool rm_reading_accepts(const rm_reading *reading, double value)
{
    return value == value ? reading->infinite : reading->nan || reading->missing;
}

#endif
