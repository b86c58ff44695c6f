#include "io/bytes/replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/messages.h"
#include "base/portable.h"

enum { BUFFER_BYTES = 1 << 15, LINK_SIZE = 32 };

static void note_failure(rm_replacement *output)
{
    if (output->status == 0)
        output->status = rm_fail_file(output->context, errno, "write", output->target);
}

static void folder_of(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    (void)snprintf(folder, PATH_MAX, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
}

static void link_of(int file, char link[LINK_SIZE])
{
    (void)snprintf(link, LINK_SIZE, "/proc/self/fd/%d", file);
}

/* A file that has no name while it is written leaves nothing behind after a kill. */
static int open_temporary(rm_replacement *output)
{
    char folder[PATH_MAX];
    folder_of(output->target, folder);
    (void)snprintf(output->temporary, sizeof output->temporary, "%srowmerge-%ld-%ld-%llx", folder,
                   (long)getpid(), (long)gettid(), (unsigned long long)(rm_now() * 1e9));
#ifdef O_TMPFILE
    const int nameless = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    char link[LINK_SIZE];
    link_of(nameless, link);
    if (nameless >= 0 && access(link, F_OK) == 0)
        return nameless;
    if (nameless >= 0)
        close(nameless);
#endif
    const int file = open(output->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    output->named = file >= 0;
    return file;
}

void rm_replacement_open(const rm_context *context, const char *path, rm_replacement *output)
{
    *output = (rm_replacement){.context = context, .file = -1};
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    output->direct = exists && !S_ISREG(old.st_mode);
    /* A symbolic link stays, and what it points to is replaced. */
    if ((!exists || output->direct || !realpath(path, output->target)) &&
        snprintf(output->target, sizeof output->target, "%s", path) >= (int)sizeof output->target) {
        output->status = rm_fail_file(context, ENAMETOOLONG, "write", path);
        return;
    }
    output->buffer = rm_allocate(context, BUFFER_BYTES, 1);
    if (!output->buffer) {
        output->status = ROWMERGE_OUT_OF_MEMORY;
        return;
    }
    output->file = output->direct ? open(path, O_WRONLY | O_CLOEXEC) : open_temporary(output);
    if (output->file < 0)
        note_failure(output);
    else if (exists && !output->direct)
        fchmod(output->file, old.st_mode & 0777);
}

static void flush(rm_replacement *output)
{
    for (size_t done = 0; output->status == 0 && done < output->used;) {
        const ssize_t count = write(output->file, output->buffer + done, output->used - done);
        if (count < 0 && errno != EINTR)
            note_failure(output);
        done += count > 0 ? (size_t)count : 0;
    }
    output->used = 0;
}

void rm_replacement_write(rm_replacement *output, const void *data, size_t bytes)
{
    for (size_t done = 0; output->status == 0 && done < bytes;) {
        const size_t room = BUFFER_BYTES - output->used;
        const size_t count = bytes - done < room ? bytes - done : room;
        memcpy(output->buffer + output->used, (const char *)data + done, count);
        output->used += count;
        done += count;
        if (output->used == BUFFER_BYTES)
            flush(output);
    }
}

/* The content reaches the disk before the name does. */
static bool put_in_place(rm_replacement *output)
{
    char link[LINK_SIZE];
    link_of(output->file, link);
    if (fsync(output->file) != 0 && errno != EINVAL)
        return false;
    if (!output->named && linkat(AT_FDCWD, link, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
        return false;
    output->named = rename(output->temporary, output->target) != 0;
    if (output->named)
        return false;

    char path[PATH_MAX];
    folder_of(output->target, path);
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

int rm_replacement_close(rm_replacement *output)
{
    flush(output);
    if (output->status == 0 && !output->direct && !put_in_place(output))
        note_failure(output);
    if (output->file >= 0)
        close(output->file);
    if (output->named)
        unlink(output->temporary);
    rm_free(output->context, output->buffer);
    return output->status;
}
