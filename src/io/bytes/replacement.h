/* Writes a file so that it is replaced whole or not at all, even if the process is killed or the disk fills.
 * A device or a pipe cannot be replaced, and is written directly. */
#ifndef RM_REPLACEMENT_H
#define RM_REPLACEMENT_H

#include <limits.h>

#include "base/context.h"

typedef struct {
    const rm_context *context;
    int status; /* the first failure; later writes do nothing */
    int file;
    bool direct, named;
    char *buffer;
    size_t used;
    char target[PATH_MAX], temporary[PATH_MAX + 64];
} rm_replacement;

/* Every open is followed by a close, whatever its status. */
void rm_replacement_open(const rm_context *context, const char *path, rm_replacement *output);
void rm_replacement_write(rm_replacement *output, const void *data, size_t bytes);
/* Puts the file in place if the status is still 0, else discards it. Returns the status. */
int rm_replacement_close(rm_replacement *output);

#endif
