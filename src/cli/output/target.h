/* Where an output's name leads. */
#ifndef CLI_TARGET_H
#define CLI_TARGET_H

#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    const char *name; /* for messages */
    bool stream;      /* written in place, not replaced */
    int descriptor;   /* that the name stands for, as /dev/stdout does; else -1 */
    bool exists;
    struct stat facts;   /* of the file, or of its folder when it does not exist */
    char path[PATH_MAX]; /* with a symbolic link followed, so that the link survives */
    int folder_length;   /* of the path up to and with its last slash */
} cli_target;

/* Fails if the target cannot be written. */
int cli_target_find(const char *name, cli_target *target);

/* Whether writing one would undo the other. */
bool cli_target_collides(const cli_target *a, const cli_target *b);
bool cli_target_overwrites(const cli_target *target, const char *input);

#endif
