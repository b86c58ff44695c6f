/* One pass over all rows on the threads, in chunks of about equally many entries. */
#ifndef RM_PASS_H
#define RM_PASS_H

#include "base/parallel.h"
#include "problem/rows.h"

/* For sums, which are kept per chunk so that their order is fixed: at most RM_FEW_CHUNKS. */
int32_t rm_pass_chunks(const rm_rows *rows);

/* For results that do not depend on the order of the rows, and are kept per worker. */
static inline int32_t rm_survey_chunks(const rm_rows *rows)
{
    return rm_pass_chunks(rows) > 1 ? rm_pass_chunks(rows) * (RM_MANY_CHUNKS / RM_FEW_CHUNKS) : 1;
}

/* A chunk's indices are rows, and its scratch is the buffer for rm_rows_get. */
int rm_pass_run(const rm_context *context, const rm_rows *rows, int32_t chunks, rm_loop_body *body,
                void *data);

#endif
