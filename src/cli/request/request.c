#include "cli/request/request.h"

#include <string.h>

#include "cli/process/say.h"

const char *cli_value(const cli_request *request, const char *flag)
{
    for (int k = 0; k < request->given_count; k++)
        if (strcmp(request->given[k].flag->name, flag) == 0)
            return request->given[k].value;
    return NULL;
}

const char *cli_file(const cli_request *request, int k)
{
    return k < request->file_count ? request->files[k] : NULL;
}

const char *cli_input(const cli_request *request, int k)
{
    if (k < request->file_count)
        return request->files[k];
    k -= request->file_count;
    for (const cli_given *given = request->given; given < request->given + request->given_count; given++)
        if (given->flag->role == FLAG_INPUT && k-- == 0)
            return given->value;
    return NULL;
}

const char *cli_shown(const char *path)
{
    return path && strcmp(path, "-") == 0 ? "standard input" : path;
}

const char *cli_request_setting(const cli_request *request, const char *key)
{
    for (int k = 0; k < request->setting_count; k++)
        if (strcmp(request->settings[k].key, key) == 0)
            return request->settings[k].value;
    return NULL;
}

int cli_request_set(cli_request *request, cli_setting setting)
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

int cli_needs(const cli_request *request, const char *flag, const char *needed)
{
    if (cli_value(request, flag) && !cli_value(request, needed))
        return cli_fail(EXIT_BAD_USAGE, "--%s needs --%s", flag, needed);
    return 0;
}

int cli_excludes(const cli_request *request, const char *flag, const char *other)
{
    if (cli_value(request, flag) && cli_value(request, other))
        return cli_fail(EXIT_BAD_USAGE, "--%s takes the place of --%s; give one of them", flag, other);
    return 0;
}
