#include "cli/blocks.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/input/directory.h"
#include "cli/input/reader.h"
#include "cli/output/summary.h"
#include "cli/output/target.h"
#include "cli/request/settings.h"

static int check_block(const rowmerge_block *block, int status)
{
    return cli_check_message(status, rowmerge_block_message(block), NULL);
}

static int64_t figure(const rowmerge_block *block, const char *key)
{
    int64_t value = 0;
    rowmerge_block_get_integer(block, key, &value);
    return value;
}

/* Destroy the block after a failure too. */
static int load(const char *path, bool complement, rowmerge_block **block)
{
    int status = cli_check(NULL, rowmerge_block_create(block), NULL);
    if (status || (status = check_block(*block, rowmerge_block_load(*block, path))))
        return status;
    if (figure(*block, "complement") != complement)
        return cli_fail(EXIT_BAD_INPUT, "%s is %s", path,
                        complement ? "a block, not a complement" : "a complement; give it by --complement");
    if (figure(*block, "unknowns") > 0 && !*rowmerge_block_names(*block))
        return cli_fail(EXIT_BAD_INPUT, "%s: the block's unknowns have no names to match them by", path);
    return 0;
}

int cli_number_unknowns(cli_run *run)
{
    if (*rowmerge_names(run->problem, ROWMERGE_UNKNOWN))
        return 0;
    const int64_t count = cli_count(run->problem, PER_UNKNOWN);
    char *const lines = cli_allocate(count + 1, 2), *at = lines;
    if (!lines)
        return EXIT_NO_ROOM;
    for (int64_t j = 1; j <= count; j++)
        at += sprintf(at, "%" PRId64 "\n", j);
    const int status =
        cli_check(run->problem, rowmerge_set_names(run->problem, ROWMERGE_UNKNOWN, lines), NULL);
    cli_free(lines);
    return status;
}

static int list_unknowns(const cli_run *run, cli_directory *unknowns)
{
    const int status = cli_directory_make(rowmerge_names(run->problem, ROWMERGE_UNKNOWN), unknowns);
    const char *const repeat = status ? NULL : cli_directory_repeat(unknowns);
    return repeat ? cli_fail(EXIT_BAD_INPUT, "two unknowns have the name '%.*s', so blocks cannot be matched",
                             cli_line_length(repeat), repeat)
                  : status;
}

static int place(const cli_run *run, const rowmerge_block *block, const char *path, int64_t *unknown)
{
    cli_directory unknowns = {0};
    int status = list_unknowns(run, &unknowns);
    for (const char *line = rowmerge_block_names(block); !status && *line; line = cli_next_line(line))
        if (!(*unknown++ = cli_directory_find(&unknowns, line)))
            status = cli_fail(EXIT_BAD_INPUT, "%s has the unknown '%.*s', which this problem lacks", path,
                              cli_line_length(line), line);
    cli_free(unknowns.entry);
    return status;
}

int cli_add_block(cli_run *run, const char *path, bool complement)
{
    rowmerge_block *block = NULL;
    int64_t *unknown = NULL;
    int status = load(path, complement, &block);
    if (!status)
        status = (unknown = cli_allocate(figure(block, "unknowns"), 1)) ? place(run, block, path, unknown)
                                                                        : EXIT_NO_ROOM;
    if (!status)
        status = cli_check(run->problem, rowmerge_add_block(run->problem, block, unknown), path);
    cli_free(unknown);
    rowmerge_block_destroy(block);
    return status;
}

int cli_gather_blocks(cli_run *run)
{
    char *names = NULL;
    int64_t sides = 0;
    int status = 0;
    for (int k = 0; !status && cli_file(run->request, k); k++) {
        rowmerge_block *block = NULL;
        if (!(status = load(cli_file(run->request, k), false, &block)))
            status = cli_unite_names(&names, rowmerge_block_names(block));
        sides = k == 0 ? figure(block, "sides") : sides;
        rowmerge_block_destroy(block);
    }
    int64_t count = 0;
    for (const char *line = names; !status && line && *line; line = cli_next_line(line))
        count++;
    if (!status && !(status = cli_create_problem(run->request, count, sides, &run->problem)))
        status = cli_check(run->problem, rowmerge_set_names(run->problem, ROWMERGE_UNKNOWN, names), NULL);
    cli_free(names);
    for (int k = 0; !status && cli_file(run->request, k); k++)
        status = cli_add_block(run, cli_file(run->request, k), false);
    return status;
}

int cli_check_block_output(const cli_request *request)
{
    cli_target target;
    const int status = cli_target_find(cli_value(request, "output"), &target);
    return status || !target.stream ? status
                                    : cli_fail(EXIT_BAD_USAGE, "a block needs a regular file; give -o FILE");
}

/* One list may serve all blocks: each takes those of its names that its rows have. */
static int choose_junction(cli_run *run, const char *names, int64_t *junction, int64_t *count)
{
    cli_directory unknowns = {0};
    int64_t *const used = cli_allocate(cli_count(run->problem, PER_UNKNOWN), 1);
    int status = used ? list_unknowns(run, &unknowns) : EXIT_NO_ROOM;
    status = status ? status : cli_check(run->problem, rowmerge_used_unknowns(run->problem, used), NULL);
    for (const char *line = names; !status && *line; line = cli_next_line(line)) {
        const int64_t number = cli_directory_find(&unknowns, line);
        if (number && used[number - 1])
            used[(junction[(*count)++] = number) - 1] = 0;
    }
    if (!status && *count == 0)
        cli_say("warning", "no row has an unknown of %s, so the block is tied to no other",
                cli_shown(cli_value(run->request, "junction")));
    cli_free(unknowns.entry);
    cli_free(used);
    return status;
}

static int read_junction(cli_run *run, int64_t *junction, int64_t *count)
{
    rowmerge_matrix *list = NULL;
    int status = cli_create_matrix(run->request, false, &list);
    if (!status)
        status =
            cli_read_matrix(run->request, cli_value(run->request, "junction"), ROWMERGE_EXPECT_NAMES, list);
    if (!status)
        status = choose_junction(run, rowmerge_matrix_names(list, ROWMERGE_EQUATION), junction, count);
    cli_destroy_matrix(list);
    return status;
}

static void describe_block(const cli_run *run, const rowmerge_block *block)
{
    if (!cli_value(run->request, "quiet"))
        cli_put("Block", "%" PRId64 " junction unknown%s, rank %" PRId64 " eliminated, %.1f MB at the peak\n",
                figure(block, "unknowns"), cli_plural(figure(block, "unknowns")), figure(block, "rank"),
                (double)cli_integer(run->problem, "peak_bytes") / 1e6);
    if (figure(block, "doubtful"))
        cli_say("warning", "the block's interior is doubtful: a pivot lies close to the tolerance, or a "
                           "constraint barely reaches into it; move those unknowns to the junction");
}

int cli_reduce(cli_run *run)
{
    rowmerge_block *block = NULL;
    int64_t count = 0, *const junction = cli_allocate(cli_count(run->problem, PER_UNKNOWN), 1);
    int status = junction ? cli_number_unknowns(run) : EXIT_NO_ROOM;
    status = status ? status : read_junction(run, junction, &count);
    status = status ? status : cli_check(NULL, rowmerge_block_create(&block), NULL);
    status = status ? status
                    : cli_check(run->problem, rowmerge_reduce(run->problem, count, junction, block), NULL);
    status =
        status ? status : check_block(block, rowmerge_block_save(block, cli_value(run->request, "output")));
    if (!status)
        describe_block(run, block);
    rowmerge_block_destroy(block);
    cli_free(junction);
    return status;
}

int cli_save_complements(cli_run *run)
{
    rowmerge_block *block = NULL;
    int status = cli_check(NULL, rowmerge_block_create(&block), NULL);
    for (int k = 0; !status && cli_file(run->request, k); k++) {
        char path[PATH_MAX + sizeof ".complement"];
        (void)snprintf(path, sizeof path, "%s.complement", cli_file(run->request, k));
        status = cli_check(run->problem, rowmerge_complement(run->problem, k + 1, block), NULL);
        status = status ? status : check_block(block, rowmerge_block_save(block, path));
    }
    rowmerge_block_destroy(block);
    return status;
}
