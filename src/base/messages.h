/* The latest failure, as rm_fail left it. */
#ifndef RM_MESSAGES_H
#define RM_MESSAGES_H

#include "base/context.h"

struct rm_messages *rm_messages_create(const rm_context *context);
void rm_messages_free(const rm_context *context, struct rm_messages *messages);

/* "" before any failure. Not to be read while another thread may fail. */
const char *rm_message(const rm_context *context);

/* Code that sees a NULL block says ROWMERGE_OUT_OF_MEMORY. This makes it ROWMERGE_MEMORY_LIMIT where the
 * limit was the cause, and leaves any other status as it is. */
int rm_precise_status(const rm_context *context, int status);

/* Fails with "cannot ACTION NAME: REASON" for an errno value, as ROWMERGE_DISK_FULL or ROWMERGE_FILE_ERROR.
 */
int rm_fail_file(const rm_context *context, int error, const char *action, const char *name);

#endif
