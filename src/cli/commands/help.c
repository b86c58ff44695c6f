/* The help text, from the program's tables. */
#include <stdio.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/request/request.h"

enum { PURPOSE_COLUMN = 45, HELP_COLUMN = 32 };

/* Goes on with lines that start in a column. `used` characters of the current line are taken. */
static void print_beside(int used, int column, const char *lines)
{
    while (*lines) {
        const int length = (int)strcspn(lines, "\n");
        if (used >= column)
            printf("\n");
        printf("%*s%.*s", used >= column ? column : column - used, "", length, lines);
        lines += length + (lines[length] == '\n');
        used = column;
    }
    printf("\n");
}

static void print_flag(const cli_flag *flag)
{
    int used = flag->letter ? printf("  -%c, ", flag->letter) : printf("      ");
    used += printf("--%s%s%s", flag->name, flag->value ? " " : "", flag->value ? flag->value : "");
    print_beside(used, HELP_COLUMN, flag->help);
}

static int print_help(const cli_request *request)
{
    const cli_program *const program = request->program;
    for (const cli_command *const *command = program->commands; *command; command++)
        if ((*command)->usage)
            print_beside(printf("%s %s %s %s", command == program->commands ? "Usage:" : "      ",
                                program->name, (*command)->name, (*command)->usage),
                         PURPOSE_COLUMN, (*command)->purpose);
    printf("\n%s", program->introduction);
    const char *title = NULL;
    for (const cli_feature *const *feature = program->features; *feature; feature++) {
        title = (*feature)->title ? (*feature)->title : title;
        for (const cli_flag *flag = (*feature)->flags; flag && flag->name; flag++) {
            if (!flag->help || (program->serves && !program->serves(flag)))
                continue;
            if (title)
                printf("\n%s:\n", title);
            title = NULL;
            print_flag(flag);
        }
    }
    printf("\n%s", program->closing);
    return 0;
}

const cli_command cli_help_command = {"help", .most_files = 1, .run = print_help};
