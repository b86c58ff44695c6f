#include "base/parallel/quota.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

enum { PATH_BYTES = 1024 };

static FILE *open_in(const char *folder, const char *name)
{
    char path[2 * PATH_BYTES];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* Leaves alone the numbers that the file lacks. */
static void read_numbers(const char *folder, const char *name, int64_t *numbers, int count)
{
    char text[64], *place = text;
    FILE *file = open_in(folder, name);
    if (!file)
        return;
    if (fgets(text, sizeof text, file))
        for (int k = 0; k < count; k++)
            numbers[k] = strtoll(place, &place, 10);
    (void)fclose(file);
}

/* No quota is written "max" in version 2, and -1 in version 1. */
static int64_t quota_of_group(const char *folder, int version)
{
    int64_t time[2] = {0, 0}; /* the quota, and its period */
    if (version == 2) {
        read_numbers(folder, "cpu.max", time, 2);
    } else {
        read_numbers(folder, "cpu.cfs_quota_us", &time[0], 1);
        read_numbers(folder, "cpu.cfs_period_us", &time[1], 1);
    }
    return time[0] > 0 && time[1] > 0 ? (time[0] - 1) / time[1] + 1 : INT_MAX;
}

static bool lists_cpu(const char *list)
{
    for (const char *word = list; (word = strstr(word, "cpu")); word++)
        if ((word == list || word[-1] == ',') && (word[3] == ',' || word[3] == '\0'))
            return true;
    return false;
}

/* The lines are "ID:CONTROLLERS:GROUP", with no controllers in version 2. */
static bool find_group(const char *root, int version, char group[PATH_BYTES])
{
    FILE *file = open_in(root, "proc/self/cgroup");
    bool found = false;
    for (char line[PATH_BYTES]; file && !found && fgets(line, sizeof line, file);) {
        char *controllers = strchr(line, ':'), *end = controllers ? strchr(++controllers, ':') : NULL;
        if (!end)
            continue;
        *end = '\0';
        found = version == 2 ? end == controllers : lists_cpu(controllers);
        (void)snprintf(group, PATH_BYTES, "%.*s", (int)strcspn(end + 1, "\n"), end + 1);
    }
    if (file)
        (void)fclose(file);
    return found;
}

/* The group `top` is mounted at `mount`. In a container the process's group may not seem to lie below it,
 * and the top one is then the container's own. */
static int64_t quota_of_mount(const char *root, const char *mount, const char *top, int version)
{
    char group[PATH_BYTES], folder[PATH_BYTES];
    if (!find_group(root, version, group))
        return INT_MAX;
    const size_t shared = strcmp(top, "/") == 0 ? 0 : strlen(top);
    const char *below = strncmp(group, top, shared) == 0 && group[shared] == '/' ? group + shared : "";
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, below) >= (int)sizeof folder)
        return INT_MAX;
    int64_t least = quota_of_group(folder, version);
    for (char *slash; (slash = strrchr(folder + strlen(root) + strlen(mount), '/'));) {
        *slash = '\0';
        least = rm_least(least, quota_of_group(folder, version));
    }
    return least;
}

/* The lines are "ID PARENT DEVICE TOP MOUNT ... - TYPE SOURCE OPTIONS". */
int rm_cpu_quota(const char *root)
{
    FILE *file = open_in(root, "proc/self/mountinfo");
    int64_t least = INT_MAX;
    for (char line[4 * PATH_BYTES]; file && fgets(line, sizeof line, file);) {
        char top[PATH_BYTES], mount[PATH_BYTES];
        line[strcspn(line, "\n")] = '\0';
        const int version = strstr(line, " - cgroup2 ")                                       ? 2
                            : strstr(line, " - cgroup ") && lists_cpu(strrchr(line, ' ') + 1) ? 1
                                                                                              : 0;
        if (version > 0 && sscanf(line, "%*s %*s %*s %1023s %1023s", top, mount) == 2)
            least = rm_least(least, quota_of_mount(root, mount, top, version));
    }
    if (file)
        (void)fclose(file);
    return (int)least;
}
