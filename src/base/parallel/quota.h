/* A container's share of the processors. Linux's control groups grant it as time, and leave all the machine's
 * cores in sight; threads beyond it are stopped for part of every period, and hold up their teams. */
#ifndef RM_QUOTA_H
#define RM_QUOTA_H

/* The least CPU quota of the process's control groups and their ancestors, of version 1 or 2, rounded up to
 * whole processors; INT_MAX for none. `root` stands before every path, and is "" for the running system. */
int rm_cpu_quota(const char *root);

#endif
