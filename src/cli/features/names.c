/* Names from files of their own. input/build.c gives the problem those of the tables first. */
#include "cli/features/features.h"
#include "cli/input/arrays.h"
#include "cli/request/settings.h"

static const cli_flag flags[] = {
    {"names", FLAG_INPUT, FOR_ROWS, "FILE",
     .help = "a line for each unknown, for messages and CSV;\nby default the header of A"},
    {"row-names", FLAG_INPUT, FOR_ROWS, "FILE",
     .help = "likewise for each row of A; by default the\nfirst column of A or b, if it holds names"},
    {"constraint-names", FLAG_INPUT, FOR_ROWS, "FILE", .help = "likewise for each row of C"},
    {"plain-csv", FLAG_VALUE, FOR_OUTPUT, NULL, .help = "write CSV without names"},
    {0}};

static int check(cli_request *request)
{
    return cli_needs(request, "constraint-names", "constraints");
}

static int read_names(cli_run *run, const char *flag, int per)
{
    const char *const path = cli_value(run->request, flag);
    if (!path)
        return 0;
    const cli_length wanted = cli_length_of(run, per);
    rowmerge_matrix *list = NULL;
    int64_t count = 0;
    int status = cli_create_matrix(run->request, false, &list);
    status = status ? status : cli_need_size(list, "rows", &wanted);
    status = status ? status : cli_read_matrix(run->request, path, ROWMERGE_EXPECT_NAMES, list);
    if (!status && rowmerge_matrix_size(list, &count, NULL, NULL, NULL) == 0 && count != wanted.count)
        status = cli_fail_size(path, list, "one name", wanted);
    if (!status)
        status = cli_check(
            run->problem,
            rowmerge_set_names(run->problem, cli_kind(per), rowmerge_matrix_names(list, ROWMERGE_EQUATION)),
            cli_shown(path));
    cli_destroy_matrix(list);
    return status;
}

static int describe(cli_run *run)
{
    int status = read_names(run, "names", PER_UNKNOWN);
    status = status ? status : read_names(run, "row-names", PER_EQUATION);
    return status ? status : read_names(run, "constraint-names", PER_CONSTRAINT);
}

const cli_feature cli_names_feature = {NULL, flags, RELEASE_1_1, .check = check, .describe = describe};
