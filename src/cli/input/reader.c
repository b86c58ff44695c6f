#include "cli/input/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/process/memory.h"
#include "cli/process/say.h"

enum { MOST_WARNINGS = 32, WARNING_BYTES = 2 * ROWMERGE_MESSAGE_SIZE };
static char warnings[MOST_WARNINGS][WARNING_BYTES];
static int warning_count;

const char *cli_input_warning(int k)
{
    return k < warning_count ? warnings[k] : NULL;
}

static void warn(const char *path, const char *text)
{
    cli_say("warning", "%s: %s", cli_shown(path), text);
    if (warning_count < MOST_WARNINGS)
        (void)snprintf(warnings[warning_count++], WARNING_BYTES, "%.400s: %.600s", cli_shown(path), text);
}

/* The VALUE of VALUE or FILE=VALUE. */
static const char *value_of(const cli_given *given)
{
    const char *const equals = strrchr(given->value, '=');
    return equals ? equals + 1 : given->value;
}

static bool speaks_of(const cli_given *given, const char *path)
{
    return value_of(given) == given->value + strlen(path) + 1 &&
           strncmp(given->value, path, strlen(path)) == 0;
}

static int check_flag(const cli_request *request, const cli_given *given, rowmerge_matrix *trial)
{
    bool is_input = value_of(given) == given->value;
    for (int k = 0; cli_input(request, k); k++)
        is_input |= speaks_of(given, cli_input(request, k));
    if (!is_input)
        return cli_fail(EXIT_BAD_USAGE, "--%s %s: no input has that name", given->flag->name, given->value);
    if (rowmerge_matrix_set_text(trial, given->flag->key, value_of(given)) != 0)
        return cli_fail(EXIT_BAD_USAGE, "--%s takes %s, not '%s'", given->flag->name, given->flag->value,
                        value_of(given));
    return 0;
}

int cli_check_reading(cli_request *request)
{
    rowmerge_matrix *trial = NULL;
    int status = 0;
    for (const cli_given *given = request->given; !status && given < request->given + request->given_count;
         given++) {
        if (given->flag->role != FLAG_READING)
            continue;
        status = trial ? 0 : cli_check(NULL, rowmerge_matrix_create(&trial), NULL);
        status = status ? status : check_flag(request, given, trial);
    }
    rowmerge_matrix_destroy(trial);
    return status;
}

/* What is said of this file wins over what is said of all. */
static void set_options(const cli_request *request, const char *path, int expect, rowmerge_matrix *matrix)
{
    for (int own = 0; own <= 1; own++) {
        for (const cli_given *given = request->given; given < request->given + request->given_count;
             given++) {
            if (given->flag->role != FLAG_READING)
                continue;
            const bool suits = strcmp(given->flag->key, "triplets") == 0 ? expect == ROWMERGE_EXPECT_MATRIX
                                                                         : expect != ROWMERGE_EXPECT_NAMES;
            if (own ? speaks_of(given, path) : suits && value_of(given) == given->value)
                rowmerge_matrix_set_text(matrix, given->flag->key, value_of(given));
        }
    }
}

/* The library's advice ends in "the option name_column", which here is "--name-column FILE=yes|no". */
static void name_flags(const char *message, const char *path, char text[WARNING_BYTES])
{
    static const char lead[] = "the option ";
    size_t used = 0;
    for (const char *at; (at = strstr(message, lead)) && used < WARNING_BYTES / 2;) {
        const char *const key = at + strlen(lead);
        const int length = (int)strspn(key, "abcdefghijklmnopqrstuvwxyz_");
        char flag[32];
        (void)snprintf(flag, sizeof flag, "%.*s", length, key);
        for (char *letter = flag; (letter = strchr(letter, '_'));)
            *letter = '-';
        used += (size_t)snprintf(text + used, WARNING_BYTES - used, "%.*s--%s %.100s=%s", (int)(at - message),
                                 message, flag, path,
                                 strcmp(flag, "separator") == 0 ? "comma|blank|none" : "yes|no");
        message = key + length;
    }
    if (used < WARNING_BYTES)
        (void)snprintf(text + used, WARNING_BYTES - used, "%s", message);
}

int cli_read_matrix(const cli_request *request, const char *path, int expect, rowmerge_matrix *matrix)
{
    char text[WARNING_BYTES];
    set_options(request, path, expect, matrix);
    const int status = rowmerge_matrix_read(matrix, path, expect);
    cli_memory_share();
    if (status && status != ROWMERGE_BAD_INPUT)
        return cli_check_matrix(matrix, status, status == ROWMERGE_MEMORY_LIMIT ? cli_shown(path) : NULL);
    name_flags(status ? rowmerge_matrix_message(matrix) : rowmerge_matrix_remark(matrix), path, text);
    if (status)
        return cli_fail(EXIT_BAD_INPUT, "%s", text);
    int64_t doubts = 0;
    rowmerge_matrix_get_integer(matrix, "doubts", &doubts);
    if (doubts > 0)
        warn(path, text);
    else if (*text)
        cli_say("note", "%s: %s", cli_shown(path), text);
    return 0;
}

void cli_compare_names(const char *path, const char *names, const char *whose, const char *wanted)
{
    for (int64_t k = 1; wanted && *wanted && *names; k++) {
        const int length = (int)strcspn(names, "\n"), wanted_length = (int)strcspn(wanted, "\n");
        if (length != wanted_length || memcmp(names, wanted, (size_t)length) != 0) {
            char text[WARNING_BYTES];
            (void)snprintf(
                text, sizeof text,
                "name %" PRId64
                " is \"%.*s\", but in %.200s it is \"%.*s\"; the files were matched by position, not by name",
                k, length, names, whose, wanted_length, wanted);
            warn(path, text);
            return;
        }
        names += length + 1;
        wanted += length + 1;
    }
}
