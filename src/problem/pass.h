/* One pass over all rows on the threads, in chunks that depend on the problem's size alone. */
#ifndef RM_PASS_H
#define RM_PASS_H

#include "problem/rows.h"

/* Few enough that a vector of sums per chunk stays small beside the rows. */
enum { RM_MOST_CHUNKS = 8 };
int32_t rm_pass_chunks(const rm_rows *rows);

/* Serves the rows first .. end - 1. */
typedef void rm_pass_body(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer);

int rm_pass_run(const rm_context *context, const rm_rows *rows, rm_pass_body *body, void *data);

/* For results that do not depend on the order of the rows. The chunks are smaller, and the body is told its
 * worker in place of its chunk. */
enum { RM_MOST_SURVEYORS = 8 * RM_MOST_CHUNKS };
int32_t rm_pass_surveyors(const rm_context *context, const rm_rows *rows);
int rm_pass_survey(const rm_context *context, const rm_rows *rows, rm_pass_body *body, void *data);

#endif
