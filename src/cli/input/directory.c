#include "cli/input/directory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/process/memory.h"
#include "cli/process/say.h"

int cli_line_length(const char *line)
{
    return (int)strcspn(line, "\n");
}

const char *cli_next_line(const char *line)
{
    line += cli_line_length(line);
    return line + (*line != 0);
}

static int compare(const void *first, const void *second)
{
    const char *const a = ((const cli_entry *)first)->line, *const b = ((const cli_entry *)second)->line;
    const int m = cli_line_length(a), n = cli_line_length(b);
    const bool a_counts = (int)strspn(a, "0123456789") == m, b_counts = (int)strspn(b, "0123456789") == n;
    if (a_counts != b_counts)
        return b_counts - a_counts;
    const int order = a_counts && m != n ? 0 : memcmp(a, b, (size_t)(m < n ? m : n));
    return order ? order : m - n;
}

int cli_directory_make(const char *lines, cli_directory *directory)
{
    directory->count = 0;
    for (const char *line = lines; *line; line = cli_next_line(line))
        directory->count++;
    if (!(directory->entry = cli_allocate(directory->count, 2)))
        return EXIT_NO_ROOM;
    for (int64_t k = 0; k < directory->count; k++, lines = cli_next_line(lines))
        directory->entry[k] = (cli_entry){lines, k + 1};
    qsort(directory->entry, (size_t)directory->count, sizeof(cli_entry), compare);
    return 0;
}

int64_t cli_directory_find(const cli_directory *directory, const char *line)
{
    const cli_entry *const found =
        bsearch(&(cli_entry){line, 0}, directory->entry, (size_t)directory->count, sizeof *found, compare);
    return found ? found->number : 0;
}

const char *cli_directory_repeat(const cli_directory *directory)
{
    for (int64_t k = 1; k < directory->count; k++)
        if (compare(&directory->entry[k - 1], &directory->entry[k]) == 0)
            return directory->entry[k].line;
    return NULL;
}

int cli_unite_names(char **lines, const char *more)
{
    const char *const old = *lines ? *lines : "";
    const int64_t items = (int64_t)(strlen(old) + strlen(more)) / 8 + 2;
    char *const both = cli_allocate(items, 1), *united = both ? cli_allocate(items, 1) : NULL;
    cli_directory all = {0};
    if (united)
        (void)stpcpy(stpcpy(both, old), more);
    const int status = united ? cli_directory_make(both, &all) : EXIT_NO_ROOM;
    cli_free(*lines);
    *lines = united;
    for (const cli_entry *entry = all.entry; !status && entry < all.entry + all.count; entry++)
        if (entry == all.entry || compare(entry - 1, entry) != 0)
            united += sprintf(united, "%.*s\n", cli_line_length(entry->line), entry->line);
    cli_free(all.entry);
    cli_free(both);
    return status;
}
