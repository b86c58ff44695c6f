#include "cli/request/request.h"

#include <getopt.h>
#include <string.h>

#include "cli/process/say.h"

enum { TO_INPUT, TO_OUTPUT, TO_SETTING, TO_SWITCH, TO_ANY_SETTING, TO_CHECKPOINT, TO_QUIET, TO_COMMAND };
enum {
    SOLVE = 1 << COMMAND_SOLVE,
    RUNS = SOLVE | 1 << COMMAND_RESUME,
    CONVERT = 1 << COMMAND_CONVERT,
    ALL = ~0
};

typedef struct {
    const char *name;
    char letter;
    int commands; /* that accept it */
    int target;
    int index;       /* of the input, the output or the command */
    const char *key; /* of the setting */
} flag;

static const flag flags[] = {
    {"weights", 'w', SOLVE, TO_INPUT, INPUT_WEIGHTS, NULL},
    {"constraints", 'C', SOLVE, TO_INPUT, INPUT_CONSTRAINTS, NULL},
    {"constraint-rhs", 'd', SOLVE, TO_INPUT, INPUT_CONSTRAINT_RHS, NULL},
    {"constraint-weights", 0, SOLVE, TO_INPUT, INPUT_CONSTRAINT_WEIGHTS, NULL},
    {"covariance", 0, SOLVE, TO_INPUT, INPUT_COVARIANCE, NULL},
    {"datum", 0, SOLVE, TO_INPUT, INPUT_DATUM, NULL},
    {"labels", 0, SOLVE, TO_INPUT, INPUT_LABELS, NULL},
    {"column-order", 0, SOLVE, TO_INPUT, INPUT_COLUMN_ORDER, NULL},
    {"output", 'o', RUNS | CONVERT, TO_OUTPUT, OUTPUT_X, NULL},
    {"residuals", 0, RUNS, TO_OUTPUT, OUTPUT_RESIDUALS, NULL},
    {"null-space", 0, RUNS, TO_OUTPUT, OUTPUT_NULL_SPACE, NULL},
    {"variances", 0, RUNS, TO_OUTPUT, OUTPUT_VARIANCES, NULL},
    {"redundancy", 0, RUNS, TO_OUTPUT, OUTPUT_REDUNDANCY, NULL},
    {"standardised-residuals", 0, RUNS, TO_OUTPUT, OUTPUT_STANDARDISED, NULL},
    {"standardized-residuals", 0, RUNS, TO_OUTPUT, OUTPUT_STANDARDISED, NULL},
    {"trace", 0, RUNS, TO_OUTPUT, OUTPUT_TRACE, NULL},
    {"report", 0, RUNS, TO_OUTPUT, OUTPUT_REPORT, NULL},
    {"threads", 't', ALL, TO_SETTING, 0, "threads"},
    {"bind", 0, ALL, TO_SETTING, 0, "bind"},
    {"reproducible", 0, RUNS, TO_SWITCH, 0, "reproducible"},
    {"merge", 0, RUNS, TO_SETTING, 0, "merge"},
    {"isa", 0, RUNS | 1 << COMMAND_INFO, TO_SETTING, 0, "isa"},
    {"ordering", 0, RUNS, TO_SETTING, 0, "ordering"},
    {"row-order", 0, RUNS, TO_SETTING, 0, "row_order"},
    {"dense-rows", 0, RUNS, TO_SETTING, 0, "dense_rows"},
    {"tolerance", 0, RUNS, TO_SETTING, 0, "tolerance"},
    {"absolute-tolerance", 0, RUNS, TO_SETTING, 0, "absolute_tolerance"},
    {"refine", 0, RUNS, TO_SWITCH, 0, "refine"},
    {"spool", 0, RUNS, TO_SETTING, 0, "spool"},
    {"memory-limit", 0, RUNS, TO_SETTING, 0, "memory_limit"},
    {"set", 0, RUNS, TO_ANY_SETTING, 0, NULL},
    {"checkpoint", 0, RUNS, TO_CHECKPOINT, 0, NULL},
    {"quiet", 'q', ALL, TO_QUIET, 0, NULL},
    {"help", 'h', ALL, TO_COMMAND, COMMAND_HELP, NULL},
    {"version", 'V', ALL, TO_COMMAND, COMMAND_VERSION, NULL},
};

static const struct {
    const char *name;
    int least_files, most_files;
    const char *needs;
} commands[] = {
    [COMMAND_SOLVE] = {"solve", 1, 2, "the file of A"},
    [COMMAND_RESUME] = {"resume", 1, 1, "a checkpoint"},
    [COMMAND_CONVERT] = {"convert", 1, 1, "a file"},
    [COMMAND_INFO] = {"info", 0, 0, NULL},
    [COMMAND_HELP] = {"help", 0, 1, NULL},
    [COMMAND_VERSION] = {"version", 0, 0, NULL},
};

enum {
    FLAG_COUNT = sizeof flags / sizeof *flags,
    COMMAND_COUNT = sizeof commands / sizeof *commands,
    LONG_CODE = 256, /* getopt_long gives this plus the flag's place */
    WORD_CODE = 1    /* and this for an argument that is no flag */
};

typedef struct {
    cli_request *request;
    bool given[FLAG_COUNT];
    int words; /* the command and its files */
} parser;

const char *cli_request_setting(const cli_request *request, const char *key)
{
    for (int k = 0; k < request->setting_count; k++)
        if (strcmp(request->settings[k].key, key) == 0)
            return request->settings[k].value;
    return NULL;
}

static int add_setting(cli_request *request, cli_setting setting)
{
    int k = 0;
    while (k < request->setting_count && strcmp(request->settings[k].key, setting.key) != 0)
        k++;
    if (k == MOST_SETTINGS)
        return cli_fail(EXIT_BAD_USAGE, "more than %d different settings", MOST_SETTINGS);
    request->settings[k] = setting;
    request->setting_count += k == request->setting_count;
    return 0;
}

static int add_any_setting(cli_request *request, char *text)
{
    char *const equals = strchr(text, '=');
    if (!equals)
        return cli_fail(EXIT_BAD_USAGE, "--set needs KEY=VALUE, not '%s'", text);
    *equals = 0;
    if (strcmp(text, "index_base") == 0)
        return cli_fail(EXIT_BAD_USAGE,
                        "--set: the command always counts from 1, so index_base cannot be set");
    return add_setting(request, (cli_setting){text, equals + 1, "set"});
}

static int set_file(const flag *given, const char **file, const char *name)
{
    if (*file)
        return cli_fail(EXIT_BAD_USAGE, "--%s is given twice", given->name);
    *file = name;
    return 0;
}

static bool takes_value(const flag *given)
{
    return given->target != TO_SWITCH && given->target != TO_QUIET && given->target != TO_COMMAND;
}

static int take_flag(cli_request *request, const flag *given, char *value)
{
    if (takes_value(given) && !*value)
        return cli_fail(EXIT_BAD_USAGE, "--%s needs a value", given->name);
    switch (given->target) {
    case TO_INPUT:
        return set_file(given, &request->input[given->index], value);
    case TO_OUTPUT:
        return set_file(given, &request->output[given->index], value);
    case TO_CHECKPOINT:
        return set_file(given, &request->checkpoint, value);
    case TO_SETTING:
    case TO_SWITCH:
        return add_setting(request, (cli_setting){given->key, takes_value(given) ? value : "1", given->name});
    case TO_ANY_SETTING:
        return add_any_setting(request, value);
    case TO_QUIET:
        request->quiet = true;
        return 0;
    default:
        request->command = given->index;
        return 0;
    }
}

static int take_word(parser *state, const char *word)
{
    cli_request *const request = state->request;
    const int file = state->words++ - 1;
    if (file >= 0 && file >= commands[request->command].most_files)
        return cli_fail(EXIT_BAD_USAGE, "'%s' is one file too many for %s", word,
                        commands[request->command].name);
    if (file >= 0) {
        request->input[INPUT_MATRIX + file] = word;
        return 0;
    }
    for (request->command = 0; request->command < COMMAND_COUNT; request->command++)
        if (strcmp(word, commands[request->command].name) == 0)
            return 0;
    return cli_fail(EXIT_BAD_USAGE, "unknown command '%s'; the commands are solve, resume, convert and info",
                    word);
}

static int find_flag(int code)
{
    for (int k = 0; k < FLAG_COUNT; k++)
        if (code == LONG_CODE + k || (code && code == flags[k].letter))
            return k;
    return -1;
}

static int fail_flag(const char *argument)
{
    const int k = find_flag(optopt);
    if (k >= 0)
        return cli_fail(EXIT_BAD_USAGE, "--%s %s", flags[k].name,
                        takes_value(&flags[k]) ? "needs a value" : "takes no value");
    return optopt ? cli_fail(EXIT_BAD_USAGE, "unknown option '-%c'", optopt)
                  : cli_fail(EXIT_BAD_USAGE, "unknown or ambiguous option '%s'", argument);
}

static void describe_flags(struct option *longs, char *shorts)
{
    *shorts++ = '-';
    for (int k = 0; k < FLAG_COUNT; k++) {
        longs[k] = (struct option){flags[k].name, takes_value(&flags[k]), NULL, LONG_CODE + k};
        if (flags[k].letter)
            *shorts++ = flags[k].letter;
        if (flags[k].letter && takes_value(&flags[k]))
            *shorts++ = ':';
    }
}

static int check_inputs(const cli_request *request)
{
    const char *const *const input = request->input;
    int piped = 0;
    for (int k = 0; k < INPUT_COUNT; k++)
        piped += input[k] && strcmp(input[k], "-") == 0;
    if (piped > 1)
        return cli_fail(EXIT_BAD_USAGE, "only one file can come from standard input");
    if (input[INPUT_WEIGHTS] && input[INPUT_COVARIANCE])
        return cli_fail(EXIT_BAD_USAGE, "--covariance takes the place of --weights; give one of them");
    if (!input[INPUT_CONSTRAINTS] && (input[INPUT_CONSTRAINT_RHS] || input[INPUT_CONSTRAINT_WEIGHTS]))
        return cli_fail(EXIT_BAD_USAGE, "--constraint-%s needs --constraints",
                        input[INPUT_CONSTRAINT_RHS] ? "rhs" : "weights");
    if (input[INPUT_COLUMN_ORDER] && cli_request_setting(request, "ordering"))
        return cli_fail(EXIT_BAD_USAGE, "--column-order takes the place of --ordering; give one of them");
    return 0;
}

static int finish(const parser *state)
{
    cli_request *const request = state->request;
    if (state->words == 0)
        return cli_fail(EXIT_BAD_USAGE, "no command; for example: rowmerge solve A.mtx b.mtx -o x.mtx");
    const char *const name = commands[request->command].name;
    if (state->words - 1 < commands[request->command].least_files)
        return cli_fail(EXIT_BAD_USAGE, "%s needs %s", name, commands[request->command].needs);
    for (int k = 0; k < FLAG_COUNT; k++)
        if (state->given[k] && !(flags[k].commands & 1 << request->command))
            return cli_fail(EXIT_BAD_USAGE, "--%s is not an option of %s", flags[k].name, name);
    int status = check_inputs(request);
    if (!status && request->output[OUTPUT_TRACE])
        status = add_setting(request, (cli_setting){"trace", "1", "trace"});
    if (!status && request->input[INPUT_LABELS] && !cli_request_setting(request, "row_order"))
        status = add_setting(request, (cli_setting){"row_order", "label", "labels"});
    if (!request->output[OUTPUT_X])
        request->output[OUTPUT_X] = "-";
    return status;
}

int cli_request_parse(int count, char **arguments, cli_request *request)
{
    struct option longs[FLAG_COUNT + 1] = {0};
    char shorts[2 * FLAG_COUNT + 2] = "";
    describe_flags(longs, shorts);
    *request = (cli_request){0};
    parser state = {.request = request};
    int status = 0;
    opterr = 0;
    for (int code; !status && (code = getopt_long(count, arguments, shorts, longs, NULL)) != -1;) {
        const int k = find_flag(code);
        if (k < 0) {
            status = code == WORD_CODE ? take_word(&state, optarg) : fail_flag(arguments[optind - 1]);
            continue;
        }
        state.given[k] = true;
        status = take_flag(request, &flags[k], optarg);
        if (flags[k].target == TO_COMMAND)
            return status;
    }
    while (!status && optind < count)
        status = take_word(&state, arguments[optind++]);
    return status ? status : finish(&state);
}
