#include "cli/output/target.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/process/say.h"

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static int named_descriptor(const char *name)
{
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    if (strcmp(name, "/dev/stdout") == 0)
        return STDOUT_FILENO;
    if (strcmp(name, "/dev/stderr") == 0)
        return STDERR_FILENO;
    for (size_t k = 0; k < sizeof folders / sizeof *folders; k++) {
        if (strncmp(name, folders[k], strlen(folders[k])) != 0)
            continue;
        const char *const digits = name + strlen(folders[k]);
        char *end;
        const long number = strtol(digits, &end, 10);
        if (end != digits && !*end && number >= 0 && number <= INT_MAX)
            return (int)number;
    }
    return -1;
}

static bool append_to_folder(cli_target *target, const char *name)
{
    const int from = *name == '/' ? 0 : target->folder_length;
    errno = ENAMETOOLONG;
    if (snprintf(target->path + from, (size_t)(PATH_MAX - from), "%s", name) >= PATH_MAX - from)
        return false;
    const char *const slash = strrchr(target->path, '/');
    target->folder_length = slash ? (int)(slash + 1 - target->path) : 0;
    return true;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static bool follow_links(cli_target *target, const char *name)
{
    enum { MOST_LINKS = 40 };
    char link[PATH_MAX];
    for (int k = 0; k < MOST_LINKS; k++) {
        if (!append_to_folder(target, name))
            return false;
        target->descriptor = named_descriptor(target->path);
        const ssize_t length = target->descriptor < 0 ? readlink(target->path, link, sizeof link - 1) : -1;
        if (length < 0)
            return true;
        link[length] = 0;
        name = link;
    }
    errno = ELOOP;
    return false;
}

static bool inspect_descriptor(cli_target *target)
{
    target->stream = target->exists = true;
    if (fstat(target->descriptor, &target->facts) != 0)
        return false;
    errno = EBADF;
    return (fcntl(target->descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

static bool inspect_path(cli_target *target)
{
    target->exists = stat(target->path, &target->facts) == 0;
    if (target->exists ? access(target->path, W_OK) != 0 : errno != ENOENT)
        return false;
    if (target->exists && !S_ISREG(target->facts.st_mode)) {
        target->stream = true;
        errno = EISDIR;
        return !S_ISDIR(target->facts.st_mode);
    }
    char folder[PATH_MAX + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", target->folder_length, target->path);
    return access(folder, W_OK | X_OK) == 0 && (target->exists || stat(folder, &target->facts) == 0);
}

int cli_target_find(const char *name, cli_target *target)
{
    const bool standard = strcmp(name, "-") == 0;
    *target = (cli_target){.name = standard ? "standard output" : name};
    if (follow_links(target, standard ? "/dev/stdout" : name) &&
        (target->descriptor >= 0 ? inspect_descriptor(target) : inspect_path(target)))
        return 0;
    return cli_fail_errno("write", target->name);
}

bool cli_target_collides(const cli_target *a, const cli_target *b)
{
    if ((a->stream && b->stream) || a->exists != b->exists || !same_file(&a->facts, &b->facts))
        return false;
    return a->exists || strcmp(a->path + a->folder_length, b->path + b->folder_length) == 0;
}

bool cli_target_overwrites(const cli_target *target, const char *input)
{
    struct stat facts;
    return target->exists && S_ISREG(target->facts.st_mode) && strcmp(input, "-") != 0 &&
           stat(input, &facts) == 0 && same_file(&target->facts, &facts);
}
