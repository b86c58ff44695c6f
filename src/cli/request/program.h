/* What a program is made of: commands, and features that bring flags and act on them.
 *
 * A feature lives in a file of its own and is named once, in features/list.c. The parser, the help text, the
 * checks on input and output files and the report all follow from these tables. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include <stdbool.h>

typedef struct cli_request cli_request;
typedef struct cli_run cli_run;

/* What becomes of a flag's value. */
typedef enum {
    FLAG_VALUE,       /* nothing: the feature asks cli_value for it */
    FLAG_INPUT,       /* it names a file to read, which no output may overwrite */
    FLAG_OUTPUT,      /* it names a file to write; see output/outputs.h */
    FLAG_SETTING,     /* it sets the library's option `key`; a switch sets it to 1 */
    FLAG_ANY_SETTING, /* it is KEY=VALUE */
    FLAG_READING,     /* it sets the readers' option `key`, for all files or as FILE=VALUE for one */
    FLAG_SYNONYM,     /* it is another spelling of the flag `key` */
    FLAG_COMMAND      /* it stands for the command of its name */
} cli_role;

/* Each flag is in a group, and each command accepts some groups. Every command accepts FOR_ALL. */
enum {
    FOR_ALL = 0,
    FOR_FILES = 1 << 0,      /* how files are read */
    FOR_ROWS = 1 << 1,       /* the rows, their weights and their names */
    FOR_MODEL = 1 << 2,      /* what else defines the problem, such as a datum or bounds */
    FOR_METHOD = 1 << 3,     /* how it is solved */
    FOR_KERNELS = 1 << 4,    /* the instruction set */
    FOR_OUTPUT = 1 << 5,     /* the main output, which by default is standard output */
    FOR_RESULTS = 1 << 6,    /* further outputs that come from a solution */
    FOR_RUN = 1 << 7,        /* the report, the trace and the checkpoint */
    FOR_JUNCTION = 1 << 8,   /* a reduction to a block */
    FOR_COMPLEMENT = 1 << 9, /* the way back into a block */
    FOR_COMBINE = 1 << 10,   /* what only a combination of blocks gives */
    FOR_OWN = 1 << 11,       /* this bit and those above are for the flags of single commands */
    FOR_PROBLEM = FOR_FILES | FOR_ROWS | FOR_MODEL,
    FOR_SOLVING = FOR_METHOD | FOR_KERNELS | FOR_OUTPUT | FOR_RESULTS | FOR_RUN
};

typedef struct {
    const char *name; /* without its dashes */
    cli_role role;
    unsigned group;
    const char *value; /* what the help calls its value; NULL for a switch */
    const char *help;  /* lines of up to 48 characters; NULL hides the flag */
    char letter;
    const char *key;
    /* For an output that is not an array of cli_result: writes it. `name` is for messages. */
    int (*write)(cli_run *run, int descriptor, const char *name);
} cli_flag;

/* Every member may be NULL or 0. Hooks are called in the order of the program's list, whether or not one of
 * the feature's flags was given, and return an exit status. */
typedef struct {
    const char *title;     /* of its section of the help; without one it continues the section before */
    const cli_flag *flags; /* ended by one without a name */
    /* The release that brought the flags, from 1 for 1.0.0. A flag may be cut short, and a short form belongs
     * to the earliest release that has a flag so beginning. A later flag thus never takes it away. */
    int release;
    const char *const *figures; /* keys that it adds to the report, ended by NULL */

    int (*check)(cli_request *request);    /* the command line is parsed, and no file is read yet */
    int (*describe)(cli_run *run);         /* the problem has its rows; not called for a checkpoint */
    int (*results)(cli_run *run);          /* the problem is solved: fills cli_result */
    void (*summarize)(const cli_run *run); /* adds lines to the summary */
    int (*adjust)(cli_run *run);           /* the problem is factored: may change it, before x is taken */
} cli_feature;

enum { RELEASE_1_0 = 1, RELEASE_1_1 };

typedef struct {
    const char *name;
    const char *usage, *purpose; /* for the help: its arguments, and what it does. NULL hides it */
    int least_files, most_files;
    const char *needs; /* what its first files are, for when they are missing */
    unsigned groups;
    int (*run)(const cli_request *request);
} cli_command;

typedef struct {
    const char *name;
    const cli_command *const *commands;   /* ended by NULL */
    const cli_feature *const *features;   /* likewise */
    const char *introduction, *closing;   /* of the help */
    bool (*serves)(const cli_flag *flag); /* whether the help shows it; NULL for all */
} cli_program;

/* The whole of a program's main function. It ends the process if a signal asked for that. */
int cli_main(const cli_program *program, int count, char **arguments);

#endif
