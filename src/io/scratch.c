#include "io/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/messages.h"
#include "io/descriptor.h"

static int create(const char *folder, rm_scratch *scratch)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/rowmerge-XXXXXX", folder) >= (int)sizeof path)
        return ENAMETOOLONG;
    scratch->descriptor = mkostemp(path, O_CLOEXEC);
    scratch->open = scratch->descriptor >= 0;
    return scratch->open && unlink(path) == 0 ? 0 : errno;
}

int rm_scratch_write(const rm_context *context, const char *folder, rm_scratch *scratch, const void *bytes,
                     size_t count)
{
    int error = scratch->open ? 0 : create(folder, scratch);
    if (!error)
        error = rm_descriptor_write(scratch->descriptor, bytes, count);
    return error ? rm_fail_file(context, error, "write to the spool folder", folder) : 0;
}

int rm_scratch_rewind(const rm_context *context, const rm_scratch *scratch)
{
    if (scratch->open && lseek(scratch->descriptor, 0, SEEK_SET) != 0)
        return rm_fail_file(context, errno, "read", "the spooled matrix");
    return 0;
}

int rm_scratch_read(const rm_context *context, const rm_scratch *scratch, void *bytes, size_t count)
{
    size_t got = 0;
    const int error = rm_descriptor_read(scratch->descriptor, bytes, count, &got);
    return error || got < count ? rm_fail_file(context, error ? error : EIO, "read", "the spooled matrix")
                                : 0;
}

void rm_scratch_close(rm_scratch *scratch)
{
    if (scratch->open)
        close(scratch->descriptor);
    scratch->open = false;
}
