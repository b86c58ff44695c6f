/* CPU quotas, read from mock /proc and /sys folders. */
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "api/sample.h"
#include "base/parallel/quota.h"

#define GROUPS "proc/self/cgroup"
#define MOUNTS "proc/self/mountinfo"
#define VERSION_2                                                                                            \
    MOUNTS, "21 1 0:5 / /proc rw - proc proc rw\n30 21 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
#define VERSION_1(top)                                                                                       \
    MOUNTS, ("31 21 0:27 / /set rw - cgroup cgroup rw,cpuset\n32 21 0:28 " top                               \
             " /cg rw - cgroup cgroup rw,cpuacct,cpu\n")

static const struct {
    int quota;
    const char *files[14]; /* names and contents in turn */
} systems[] = {
    {INT_MAX, {NULL}},
    {INT_MAX, {VERSION_2, GROUPS, "0::/\n", "cg/cpu.max", "max 100000\n"}},
    {INT_MAX, {VERSION_2, GROUPS, "0::/\n", "cg/cpu.max", "5 0"}},
    {INT_MAX, {VERSION_2, GROUPS, "nonsense\n", "cg/cpu.max", "100000 100000\n"}},
    {1, {VERSION_2, GROUPS, "0::/\n", "cg/cpu.max", "5000 100000\n"}},
    {3, {VERSION_2, GROUPS, "0::/\n", "cg/cpu.max", "250000 100000\n"}},
    /* A job's limit holds for its steps, and not for another job. */
    {4,
     {VERSION_2, GROUPS, "1:name=x:/b\n0::/a/step\n", "cg/a/step/cpu.max", "800000 100000\n", "cg/a/cpu.max",
      "200000 50000\n", "cg/b/cpu.max", "1000 100000\n"}},
    {INT_MAX,
     {VERSION_1("/"), GROUPS, "2:cpuacct,cpu:/\n", "cg/cpu.cfs_quota_us", "-1\n", "cg/cpu.cfs_period_us",
      "100000\n"}},
    {2,
     {VERSION_1("/"), GROUPS, "3:cpuset:/b\n2:cpu,cpuacct:/a\n0::/\n", "cg/a/cpu.cfs_quota_us", "200000\n",
      "cg/a/cpu.cfs_period_us", "100000\n"}},
    /* A container that sees its own group as the top one. */
    {6,
     {VERSION_1("/docker/7"), GROUPS, "2:cpu,cpuacct:/docker/7\n", "cg/cpu.cfs_quota_us", "600000\n",
      "cg/cpu.cfs_period_us", "100000\n"}},
    {5,
     {VERSION_1("/docker/7"), GROUPS, "2:cpu:/docker/7/a\n", "cg/a/cpu.cfs_quota_us", "500000\n",
      "cg/a/cpu.cfs_period_us", "100000\n"}},
};

static void write_file(const char *root, const char *name, const char *content)
{
    char path[1024];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(content, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

START_TEST(the_least_quota_is_found)
{
    for (size_t k = 0; k < sizeof systems / sizeof *systems; k++) {
        const folder root = folder_create();
        for (const char *const *file = systems[k].files; *file; file += 2)
            write_file(root.path, file[0], file[1]);
        const int quota = rm_cpu_quota(root.path);
        ck_assert_int_eq(nftw(root.path, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
        ck_assert_msg(quota == systems[k].quota, "system %zu has the quota %d", k, quota);
    }
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("quota", the_least_quota_is_found);
}
