/* Lists of names, a line for each, that can be searched. */
#ifndef CLI_DIRECTORY_H
#define CLI_DIRECTORY_H

#include <stdint.h>

typedef struct {
    const char *line; /* in the text that was given, up to a line feed */
    int64_t number;   /* of the line, from 1 */
} cli_entry;

/* Sorted: numbers in their order, then other names in the order of their bytes. Free `entry` by cli_free. */
typedef struct {
    int64_t count;
    cli_entry *entry;
} cli_directory;

int cli_directory_make(const char *lines, cli_directory *directory);
/* The number of the line that equals this one, or 0. */
int64_t cli_directory_find(const cli_directory *directory, const char *line);
/* A name that is there twice, or NULL. */
const char *cli_directory_repeat(const cli_directory *directory);

/* Replaces *lines, which is NULL or from cli_allocate, by its sorted union with `more`. */
int cli_unite_names(char **lines, const char *more);

int cli_line_length(const char *line);
const char *cli_next_line(const char *line);

#endif
