/* What the command line asks for. */
#ifndef CLI_REQUEST_H
#define CLI_REQUEST_H

#include <stdbool.h>

enum { COMMAND_SOLVE, COMMAND_RESUME, COMMAND_CONVERT, COMMAND_INFO, COMMAND_HELP, COMMAND_VERSION };

enum {
    INPUT_MATRIX, /* A, the checkpoint to resume, or the file to convert */
    INPUT_RHS,
    INPUT_WEIGHTS,
    INPUT_CONSTRAINTS,
    INPUT_CONSTRAINT_RHS,
    INPUT_CONSTRAINT_WEIGHTS,
    INPUT_COVARIANCE,
    INPUT_DATUM,
    INPUT_LABELS,
    INPUT_COLUMN_ORDER,
    INPUT_COUNT
};

/* The arrays come first. */
enum {
    OUTPUT_X,
    OUTPUT_RESIDUALS,
    OUTPUT_NULL_SPACE,
    OUTPUT_VARIANCES,
    OUTPUT_REDUNDANCY,
    OUTPUT_STANDARDISED,
    OUTPUT_TRACE,
    OUTPUT_REPORT,
    OUTPUT_COUNT,
    ARRAY_COUNT = OUTPUT_TRACE
};

/* One of the library's options. */
typedef struct {
    const char *key, *value;
    const char *flag; /* that set it, without its dashes */
} cli_setting;

enum { MOST_SETTINGS = 64 };

/* Its strings are those of the command line. A file that is not asked for is NULL. */
typedef struct {
    int command;
    const char *input[INPUT_COUNT];
    const char *output[OUTPUT_COUNT];
    const char *checkpoint;
    bool quiet;
    int setting_count;
    cli_setting settings[MOST_SETTINGS];
} cli_request;

int cli_request_parse(int count, char **arguments, cli_request *request);

/* The value last given to one of the library's options, or NULL. */
const char *cli_request_setting(const cli_request *request, const char *key);

void cli_print_help(void);

#endif
