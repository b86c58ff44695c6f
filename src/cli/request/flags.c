#include "cli/request/flags.h"

#include <limits.h>
#include <string.h>

/* A walk through all the flags of a program. */
typedef struct {
    const cli_feature *const *feature;
    cli_given at;
} walk;

static bool step(walk *all)
{
    for (; *all->feature; all->feature++) {
        all->at.flag = all->at.flag ? all->at.flag + 1 : (*all->feature)->flags;
        if (all->at.flag && all->at.flag->name) {
            all->at.place++;
            return true;
        }
        all->at.flag = NULL;
    }
    return false;
}

static cli_given match(const cli_program *program, const char *name, size_t length)
{
    cli_given found = {0};
    int earliest = INT_MAX;
    for (walk all = {.feature = program->features}; step(&all);) {
        const int release = (*all.feature)->release ? (*all.feature)->release : INT_MAX - 1;
        if (strncmp(all.at.flag->name, name, length) != 0)
            continue;
        if (!all.at.flag->name[length])
            return all.at;
        if (release <= earliest) {
            found = release < earliest ? all.at : (cli_given){0};
            earliest = release;
        }
    }
    return found;
}

cli_given cli_flag_named(const cli_program *program, const char *name, size_t length)
{
    const cli_given found = match(program, name, length);
    if (found.flag && found.flag->role == FLAG_SYNONYM)
        return match(program, found.flag->key, strlen(found.flag->key));
    return found;
}

cli_given cli_flag_lettered(const cli_program *program, char letter)
{
    for (walk all = {.feature = program->features}; step(&all);)
        if (all.at.flag->letter == letter)
            return all.at;
    return (cli_given){0};
}
