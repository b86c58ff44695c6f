/* The command line, by the conventions of GNU: flags and files in any order, --flag VALUE or --flag=VALUE,
 * letters run together as in -qt2, and no flag after "--". */
#include <stdio.h>
#include <string.h>

#include "cli/process/say.h"
#include "cli/request/flags.h"

typedef struct {
    cli_request *request;
    char **next, **end; /* the arguments that are left */
    bool settled;       /* by a flag such as --help, after which nothing counts */
} parser;

static int take_command(cli_request *request, const char *name)
{
    char known[256] = "";
    for (const cli_command *const *command = request->program->commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            request->command = *command;
            return 0;
        }
        if ((*command)->usage)
            (void)snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", *known ? ", " : "",
                           (*command)->name);
    }
    return cli_fail(EXIT_BAD_USAGE, "unknown command '%s'; the commands are %s", name, known);
}

static int take_word(cli_request *request, char *word)
{
    if (!request->command)
        return take_command(request, word);
    if (request->file_count == request->command->most_files)
        return cli_fail(EXIT_BAD_USAGE, "'%s' is one file too many for %s", word, request->command->name);
    request->files[request->file_count++] = word;
    return 0;
}

static int take_any_setting(cli_request *request, char *text)
{
    char *const equals = strchr(text, '=');
    if (!equals)
        return cli_fail(EXIT_BAD_USAGE, "--set needs KEY=VALUE, not '%s'", text);
    *equals = 0;
    if (strcmp(text, "index_base") == 0)
        return cli_fail(EXIT_BAD_USAGE,
                        "--set: the command always counts from 1, so index_base cannot be set");
    if (strcmp(text, "memory_reserved") == 0)
        return cli_fail(EXIT_BAD_USAGE, "--set: the command sets memory_reserved itself");
    return cli_request_set(request, (cli_setting){text, equals + 1, "set"});
}

/* A setting or a switch may be repeated, and the last one counts. */
static int record(cli_request *request, cli_given given)
{
    const cli_flag *const flag = given.flag;
    for (int k = 0; flag->role != FLAG_READING && k < request->given_count; k++) {
        if (request->given[k].flag != flag)
            continue;
        if (flag->value && flag->role != FLAG_SETTING && flag->role != FLAG_ANY_SETTING)
            return cli_fail(EXIT_BAD_USAGE, "--%s is given twice", flag->name);
        request->given[k] = given;
        return 0;
    }
    if (request->given_count == MOST_GIVEN)
        return cli_fail(EXIT_BAD_USAGE, "more than %d options", MOST_GIVEN);
    int k = request->given_count++;
    for (; k > 0 && request->given[k - 1].place > given.place; k--)
        request->given[k] = request->given[k - 1];
    request->given[k] = given;
    return 0;
}

/* `value` is what was attached to the flag, or NULL. */
static int take_flag(parser *state, cli_given given, char *value)
{
    const cli_flag *const flag = given.flag;
    if (!flag->value && value)
        return cli_fail(EXIT_BAD_USAGE, "--%s takes no value", flag->name);
    if (flag->value && !value && state->next < state->end)
        value = *state->next++;
    if (flag->value && !(value && *value))
        return cli_fail(EXIT_BAD_USAGE, "--%s needs a value", flag->name);
    given.value = value ? value : "1";
    state->settled = flag->role == FLAG_COMMAND;
    int status = state->settled ? take_command(state->request, flag->name) : record(state->request, given);
    if (!status && flag->role == FLAG_SETTING)
        status = cli_request_set(state->request, (cli_setting){flag->key, given.value, flag->name});
    if (!status && value && flag->role == FLAG_ANY_SETTING)
        status = take_any_setting(state->request, value);
    return status;
}

static int take_long_flag(parser *state, char *argument)
{
    char *const name = argument + 2;
    const size_t length = strcspn(name, "=");
    const cli_given given = cli_flag_named(state->request->program, name, length);
    if (!given.flag)
        return cli_fail(EXIT_BAD_USAGE, "unknown or ambiguous option '%s'", argument);
    return take_flag(state, given, name[length] ? name + length + 1 : NULL);
}

static int take_letters(parser *state, char *letters)
{
    int status = 0;
    for (; !status && !state->settled && *letters; letters++) {
        const cli_given given = cli_flag_lettered(state->request->program, *letters);
        if (!given.flag)
            return cli_fail(EXIT_BAD_USAGE, "unknown option '-%c'", *letters);
        if (given.flag->value)
            return take_flag(state, given, letters[1] ? letters + 1 : NULL);
        status = take_flag(state, given, NULL);
    }
    return status;
}

static int check_command(const cli_request *request)
{
    const cli_command *const command = request->command;
    if (request->file_count < command->least_files)
        return cli_fail(EXIT_BAD_USAGE, "%s needs %s", command->name, command->needs);
    for (int k = 0; k < request->given_count; k++) {
        const cli_flag *const flag = request->given[k].flag;
        if (flag->group != FOR_ALL && !(flag->group & command->groups))
            return cli_fail(EXIT_BAD_USAGE, "--%s is not an option of %s", flag->name, command->name);
    }
    int piped = 0;
    for (int k = 0; cli_input(request, k); k++)
        piped += strcmp(cli_input(request, k), "-") == 0;
    return piped > 1 ? cli_fail(EXIT_BAD_USAGE, "only one file can come from standard input") : 0;
}

static int finish(cli_request *request)
{
    const cli_program *const program = request->program;
    if (!request->command)
        return cli_fail(EXIT_BAD_USAGE, "no command; for example: %s solve A.mtx b.mtx -o x.mtx",
                        program->name);
    int status = check_command(request);
    cli_given output = cli_flag_named(program, "output", strlen("output"));
    output.value = "-";
    if (!status && output.flag && request->command->groups & FOR_OUTPUT && !cli_value(request, "output"))
        status = record(request, output);
    for (const cli_feature *const *feature = program->features; !status && *feature; feature++)
        status = (*feature)->check ? (*feature)->check(request) : 0;
    return status;
}

int cli_request_parse(const cli_program *program, int count, char **arguments, cli_request *request)
{
    *request = (cli_request){.program = program, .files = arguments + 1};
    parser state = {request, arguments + 1, arguments + count, false};
    int status = 0;
    for (bool flags = true; !status && !state.settled && state.next < state.end;) {
        char *const argument = *state.next++;
        if (!flags || argument[0] != '-' || !argument[1])
            status = take_word(request, argument);
        else if (strcmp(argument, "--") == 0)
            flags = false;
        else
            status =
                argument[1] == '-' ? take_long_flag(&state, argument) : take_letters(&state, argument + 1);
    }
    return status || state.settled ? status : finish(request);
}
