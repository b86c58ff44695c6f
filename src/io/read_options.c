#include "io/read_options.h"

#include <string.h>

#include "io/table/cells.h"

static const char *const answers[] = {"auto", "no", "yes", NULL};
static const char *const bases[] = {"auto", "0", "1", NULL};
static const char *const separators[] = {"auto", "comma", "semicolon", "tab", "bar", "blank", "none", NULL};

char rm_reading_separator(const rm_reading *reading)
{
    static const char characters[] = {0, ',', ';', '\t', '|', RM_SEPARATOR_BLANKS, RM_SEPARATOR_NONE};
    return characters[reading->separator];
}

#define FIELD(name) .key = #name, .offset = offsetof(rm_reading, name)
#define CHOICE(list) .words = (list), .words_only = true, .most = (int)(sizeof(list) / sizeof(char *)) - 2

static const rm_option table[] = {
    {FIELD(header), CHOICE(answers)},
    {FIELD(name_column), CHOICE(answers)},
    {FIELD(triplets), CHOICE(answers)},
    {FIELD(separator), CHOICE(separators)},
    {FIELD(index_base), CHOICE(bases)},
    {FIELD(rows), .most = INT32_MAX},
    {FIELD(columns), .most = INT32_MAX},
    {FIELD(infinite), .most = 1},
    {FIELD(nan), .most = 1},
    {FIELD(missing), .most = 1},
};

int rm_reading_set(const rm_context *context, rm_reading *reading, const char *key, const char *value)
{
    for (const rm_option *option = table; option < table + sizeof table / sizeof *table; option++) {
        if (strcmp(option->key, key) != 0)
            continue;
        const double number = rm_option_parse(option, value);
        if (!(number >= 0 && number <= option->most && number == (double)(int64_t)number))
            return rm_reading_refuse(context, option);
        *(int64_t *)(void *)((char *)reading + option->offset) = (int64_t)number;
        return 0;
    }
    return rm_fail(context, -2, "argument 2: a matrix has no option \"%.80s\"", key);
}

int rm_reading_refuse(const rm_context *context, const rm_option *option)
{
    char legal[128];
    rm_option_describe(option, legal, sizeof legal);
    return rm_fail(context, -3, "the option %s must be %s", option->key, legal);
}
