/* The options that settle how a table is read. input/reader.c hands them on. */
#include "cli/features/features.h"
#include "cli/input/reader.h"

static const cli_flag flags[] = {
    {"header", FLAG_READING, FOR_FILES, "yes|no", "whether a line names the columns", .key = "header"},
    {"name-column", FLAG_READING, FOR_FILES, "yes|no", "whether the first column names the rows",
     .key = "name_column"},
    {"separator", FLAG_READING, FOR_FILES, "comma|semicolon|tab|bar|blank|none", "", .key = "separator"},
    {"triplets", FLAG_READING, FOR_FILES, "yes|no",
     "whether each line is a row, a column and a value;\nwithout FILE= it leaves vectors alone",
     .key = "triplets"},
    {"index-base", FLAG_READING, FOR_FILES, "0|1", "of triplets; by default 0 if some index is 0",
     .key = "index_base"},
    {0}};

const cli_feature cli_files_feature = {
    "Tables (found from the text by default; FILE=VALUE speaks of one input)", flags, RELEASE_1_1,
    .check = cli_check_reading};
