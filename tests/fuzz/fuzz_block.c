/* Block files. One that is accepted must be safe to go on with. */
#include "checksum.h"

enum { MOST_UNKNOWNS = 200 };

static void use(rowmerge_block *block)
{
    int64_t count = 0, sides = 0, unknown[MOST_UNKNOWNS];
    rowmerge_block_get_integer(block, "unknowns", &count);
    rowmerge_block_get_integer(block, "sides", &sides);
    if (count > MOST_UNKNOWNS || sides > MOST_UNKNOWNS)
        return;
    for (int64_t j = 0; j < count; j++)
        unknown[j] = j;
    rowmerge_problem *problem;
    require(rowmerge_create(count, sides, &problem) == 0 &&
                rowmerge_set_text(problem, "memory_limit", "16M") == 0 &&
                rowmerge_set_integer(problem, "threads", 1) == 0,
            "a problem can be made");
    int status = rowmerge_add_block(problem, block, unknown);
    status = status ? status : rowmerge_reduce(problem, count / 2, unknown, block);
    status = status ? status : rowmerge_analyze(problem);
    status = status ? status : rowmerge_factor(problem);
    status = status ? status : rowmerge_solve(problem, NULL);
    status = status ? status : rowmerge_complement(problem, 0, block);
    require(status == 0 || (status > 0 && *rowmerge_message(problem)), "a refusal has a message");
    rowmerge_destroy(problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < CHECKSUM_BYTES)
        return 0;
    const memory_file file = with_checksum(data, size);
    rowmerge_block *block;
    require(rowmerge_block_create(&block) == 0, "a block can be made");
    if (rowmerge_block_load(block, file.path) == 0)
        use(block);
    else
        require(*rowmerge_block_message(block), "a refusal has a message");
    rowmerge_block_destroy(block);
    close(file.descriptor);
    return 0;
}
