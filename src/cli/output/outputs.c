#include "cli/output/outputs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli/output/target.h"
#include "cli/process/progress.h"
#include "cli/process/say.h"
#include "cli/process/signals.h"

#define TEMPORARY_NAME ".rowmerge-XXXXXX"
enum { MOST_OUTPUTS = CLI_SPARE_SLOT };

typedef struct {
    cli_writer write;
    void *data;
    int count;
    const cli_flag *flags[MOST_OUTPUTS];
    cli_target targets[MOST_OUTPUTS];
    char temporary[MOST_OUTPUTS][PATH_MAX + sizeof TEMPORARY_NAME]; /* empty when there is none */
} batch;

static bool ends_in(const char *name, const char *ending)
{
    return strlen(name) >= strlen(ending) && strcasecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

int cli_output_format(const char *name)
{
    return ends_in(name, ".csv") ? ROWMERGE_CSV : ROWMERGE_MATRIX_MARKET;
}

static int check_output(const cli_request *request, const char *name, bool is_checkpoint, cli_target *target)
{
    if (ends_in(name, ".gz"))
        return cli_fail(EXIT_BAD_USAGE, "%s: outputs are not packed; write to '-' and pipe it through gzip",
                        name);
    const int status = cli_target_find(name, target);
    if (status)
        return status;
    if (is_checkpoint && target->stream)
        return cli_fail(EXIT_BAD_USAGE, "%s: a checkpoint must be a regular file", target->name);
    /* A resumed run may go on saving to the checkpoint that it came from. */
    if (is_checkpoint && strcmp(request->command->name, "resume") == 0)
        return 0;
    for (int k = 0; cli_input(request, k); k++)
        if (cli_target_overwrites(target, cli_input(request, k)))
            return cli_fail(EXIT_BAD_USAGE, "%s is an input, and would be overwritten",
                            cli_input(request, k));
    return 0;
}

int cli_outputs_check(const cli_request *request)
{
    cli_target targets[MOST_OUTPUTS];
    for (int k = 0, count = 0; k < request->given_count; k++) {
        const cli_given *const given = &request->given[k];
        const bool is_checkpoint = strcmp(given->flag->name, "checkpoint") == 0;
        if (given->flag->role != FLAG_OUTPUT && !is_checkpoint)
            continue;
        if (count == MOST_OUTPUTS)
            return cli_fail(EXIT_BAD_USAGE, "more than %d outputs", MOST_OUTPUTS);
        const int status = check_output(request, given->value, is_checkpoint, &targets[count]);
        if (status)
            return status;
        for (int earlier = 0; earlier < count; earlier++)
            if (cli_target_collides(&targets[earlier], &targets[count]))
                return cli_fail(EXIT_BAD_USAGE, "two outputs would go to %s", targets[count].name);
        count++;
    }
    return 0;
}

/* Those of the file it replaces, or of any new file. */
static mode_t permissions(const cli_target *target)
{
    const mode_t mask = umask(0);
    umask(mask);
    return target->exists ? target->facts.st_mode & 0777 : 0666 & ~mask;
}

static int write_temporary(batch *files, int output)
{
    const cli_target *const target = &files->targets[output];
    char *const path = files->temporary[output];
    (void)snprintf(path, sizeof files->temporary[output], "%.*s" TEMPORARY_NAME, target->folder_length,
                   target->path);
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        *path = 0;
        return cli_fail_errno("write", target->name);
    }
    cli_signals_guard(output, path);
    (void)fchmod(descriptor, permissions(target)); /* some file systems have none */
    int status = files->write(files->data, files->flags[output], descriptor, target->name);
    if (close(descriptor) != 0 && !status)
        status = cli_fail_errno("write", target->name);
    return status;
}

static int write_stream(const batch *files, int output)
{
    const cli_target *const target = &files->targets[output];
    const int descriptor =
        target->descriptor >= 0 ? target->descriptor : open(target->path, O_WRONLY | O_NOCTTY);
    if (descriptor < 0)
        return cli_fail_errno("write", target->name);
    const int status = files->write(files->data, files->flags[output], descriptor, target->name);
    if (target->descriptor < 0)
        close(descriptor);
    /* A descriptor that leads to a file can at least be cut back. Standard error holds the message by now. */
    if (status && target->descriptor >= 0 && S_ISREG(target->facts.st_mode) && descriptor != STDERR_FILENO &&
        ftruncate(descriptor, target->facts.st_size) != 0)
        cli_say("warning", "%s is incomplete", target->name);
    return status;
}

/* Puts the files in place, or after a failure removes them. A signal must not leave half of them in place. */
static int settle(batch *files, int status)
{
    cli_signals_hold();
    for (int k = 0; k < files->count; k++) {
        if (!*files->temporary[k])
            continue;
        if (!status && rename(files->temporary[k], files->targets[k].path) != 0)
            status = cli_fail_errno("write", files->targets[k].name);
        if (status)
            unlink(files->temporary[k]);
        cli_signals_guard(k, NULL);
    }
    return status;
}

int cli_outputs_write(const cli_request *request, cli_writer write, void *data)
{
    batch files = {.write = write, .data = data};
    int status = 0;
    for (int k = 0; !status && k < request->given_count && files.count < MOST_OUTPUTS; k++) {
        if (request->given[k].flag->role != FLAG_OUTPUT)
            continue;
        files.flags[files.count] = request->given[k].flag;
        status = cli_target_find(request->given[k].value, &files.targets[files.count++]);
    }
    for (int k = 0; !status && k < files.count; k++)
        if (!files.targets[k].stream)
            status = write_temporary(&files, k);
    cli_progress_stop(); /* a stream may lead to the terminal */
    for (int k = 0; !status && k < files.count; k++)
        if (files.targets[k].stream)
            status = write_stream(&files, k);
    return settle(&files, status);
}
