/* What the command line asks for. Its strings are those of the command line. */
#ifndef CLI_REQUEST_H
#define CLI_REQUEST_H

#include <stdbool.h>

#include "cli/request/program.h"

typedef struct {
    const cli_flag *flag;
    const char *value; /* "1" for a switch */
    int place;         /* of the flag among all the program's */
} cli_given;

/* One of the library's options. */
typedef struct {
    const char *key, *value;
    const char *flag; /* that set it, without its dashes */
} cli_setting;

enum { MOST_GIVEN = 128, MOST_SETTINGS = 64 };

struct cli_request {
    const cli_program *program;
    const cli_command *command;
    int file_count;
    char **files; /* the arguments after the command that are no flags; all count as inputs */
    int given_count;
    cli_given given[MOST_GIVEN]; /* in the order of the program's tables */
    int setting_count;
    cli_setting settings[MOST_SETTINGS];
};

/* It reorders `arguments`. */
int cli_request_parse(const cli_program *program, int count, char **arguments, cli_request *request);

/* The value of the flag of that name, or NULL when it was not given. */
const char *cli_value(const cli_request *request, const char *flag);
/* The k-th file, from 0, or NULL. */
const char *cli_file(const cli_request *request, int k);
/* Likewise among all that is read: the files, then the values of the input flags. */
const char *cli_input(const cli_request *request, int k);
/* The name of an input file for messages. */
const char *cli_shown(const char *path);

/* The value last given to one of the library's options, or NULL. */
const char *cli_request_setting(const cli_request *request, const char *key);
int cli_request_set(cli_request *request, cli_setting setting);

/* Refuses a request that has `flag` without `needed`, or with the `other` whose place it takes. */
int cli_needs(const cli_request *request, const char *flag, const char *needed);
int cli_excludes(const cli_request *request, const char *flag, const char *other);

#endif
