/* Helmert blocks: the junction, and the way back. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/blocks.h"
#include "cli/features/features.h"
#include "cli/output/summary.h"

static int write_unknowns(cli_run *run, int descriptor, const char *name)
{
    return dprintf(descriptor, "%s", rowmerge_names(run->problem, ROWMERGE_UNKNOWN)) < 0
               ? cli_fail_errno("write", name)
               : 0;
}

static const cli_flag flags[] = {
    {"junction", FLAG_INPUT, FOR_JUNCTION, "FILE",
     .help = "a line with the name or number of each unknown\nthat blocks share; -o is then a block"},
    {"unknowns", FLAG_OUTPUT, FOR_COMBINE, "FILE", "the names of a combination's unknowns",
     .write = write_unknowns},
    {"complements", FLAG_VALUE, FOR_COMBINE, NULL, .help = "write BLOCK.complement for each block"},
    {"complement", FLAG_INPUT, FOR_COMPLEMENT, "FILE",
     .help = "solve a block's problem as part of the whole"},
    {0}};

static const char *const figures[] = {"blocks", "whole_rank", NULL};

/* These read a value for each row, and a block's rows stand for others. */
static int check(cli_request *request)
{
    static const char *const per_row[] = {"groups", "test-groups", "apply"};
    const bool blocks = cli_value(request, "complement") || request->command->groups & FOR_COMBINE;
    for (size_t k = 0; blocks && k < sizeof per_row / sizeof *per_row; k++)
        if (cli_value(request, per_row[k]))
            return cli_fail(EXIT_BAD_USAGE, "--%s cannot serve a problem with blocks", per_row[k]);
    return 0;
}

static int describe(cli_run *run)
{
    const char *const path = cli_value(run->request, "complement");
    const int status = path ? cli_number_unknowns(run) : 0;
    return status || !path ? status : cli_add_block(run, path, true);
}

/* Results for each row keep the problem's own rows, which come before the blocks'. */
static int results(cli_run *run)
{
    for (cli_kept *result = run->results; result < run->results + run->result_count; result++) {
        if (result->per != PER_EQUATION && result->per != PER_CONSTRAINT)
            continue;
        cli_array *const array = &result->array;
        const int64_t own =
            array->rows -
            cli_integer(run->problem, result->per == PER_EQUATION ? "block_rows" : "block_constraints");
        for (int64_t j = 1; j < array->columns && own < array->rows; j++)
            memmove(array->values + j * own, array->values + j * array->rows, (size_t)own * sizeof(double));
        array->rows = own;
    }
    return 0;
}

static void summarize(const cli_run *run)
{
    if (cli_integer(run->problem, "blocks") > 0)
        cli_put("Blocks",
                "%" PRId64 ", with %" PRId64 " of the equations; the whole problem has the rank %" PRId64
                "\n",
                cli_integer(run->problem, "blocks"), cli_integer(run->problem, "block_rows"),
                cli_integer(run->problem, "whole_rank"));
}

const cli_feature cli_blocks_feature = {"Helmert blocks", flags,   RELEASE_1_1,           figures, check,
                                        describe,         results, .summarize = summarize};
