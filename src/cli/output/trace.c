#include "cli/output/trace.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/process/signals.h"

static int copy_file(const char *path, int descriptor, const char *name)
{
    const int source = open(path, O_RDONLY);
    if (source < 0)
        return cli_fail_errno("read", path);
    char buffer[1 << 16];
    ssize_t count = 0, put = 0;
    while (put >= 0 && (count = read(source, buffer, sizeof buffer)) > 0)
        for (ssize_t done = 0; put >= 0 && done < count; done += put)
            put = write(descriptor, buffer + done, (size_t)(count - done));
    const int status = count < 0 || put < 0 ? cli_fail_errno("write", name) : 0;
    close(source);
    return status;
}

/* The library writes a trace under a name, and an output need not have one. */
int cli_write_trace(cli_run *run, int descriptor, const char *name)
{
    const char *const folder = getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/rowmerge-trace-XXXXXX", folder && *folder ? folder : P_tmpdir);
    const int placeholder = mkstemp(path);
    if (placeholder < 0)
        return cli_fail_errno("write", path);
    cli_signals_guard(CLI_SPARE_SLOT, path);
    close(placeholder);
    int status = cli_check(run->problem, rowmerge_write_trace(run->problem, path), name);
    if (!status)
        status = copy_file(path, descriptor, name);
    unlink(path);
    cli_signals_guard(CLI_SPARE_SLOT, NULL);
    return status;
}
