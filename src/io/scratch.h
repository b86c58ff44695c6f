/* A nameless file in the spool folder: written once from start to end, then read any number of times. */
#ifndef RM_SCRATCH_H
#define RM_SCRATCH_H

#include "base/context.h"

/* Starts as all zeros. The file is made by the first write. */
typedef struct {
    bool open;
    int descriptor;
} rm_scratch;

int rm_scratch_write(const rm_context *context, const char *folder, rm_scratch *scratch, const void *bytes,
                     size_t count);
int rm_scratch_rewind(const rm_context *context, const rm_scratch *scratch);
int rm_scratch_read(const rm_context *context, const rm_scratch *scratch, void *bytes, size_t count);
void rm_scratch_close(rm_scratch *scratch);

#endif
