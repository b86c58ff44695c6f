/* The caller's progress callback, serialised and throttled. */
#ifndef RM_PROGRESS_H
#define RM_PROGRESS_H

#include "base/context.h"

struct rm_progress *rm_progress_create(const rm_context *context);
void rm_progress_free(const rm_context *context, struct rm_progress *progress);
void rm_progress_set(const rm_context *context, rowmerge_progress_function function, void *data);

/* Report 0 and 1 for a stage, named by a string literal. They return 0 or ROWMERGE_CANCELLED. */
int rm_progress_begin(const rm_context *context, const char *stage);
int rm_progress_end(const rm_context *context);

#endif
