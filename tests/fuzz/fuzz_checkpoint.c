/* Checkpoints. A file that is accepted must be safe to go on with. */
#include "checksum.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < CHECKSUM_BYTES)
        return 0;
    const memory_file file = with_checksum(data, size);
    rowmerge_problem *problem;
    require(rowmerge_create(0, 0, &problem) == 0 && rowmerge_set_text(problem, "memory_limit", "16M") == 0 &&
                rowmerge_set_integer(problem, "threads", 1) == 0,
            "a problem can be made");
    int status = rowmerge_load(problem, file.path);
    status = status ? status : rowmerge_analyze(problem);
    status = status ? status : rowmerge_factor(problem);
    status = status ? status : rowmerge_solve(problem, NULL);
    require(status == 0 || (status > 0 && *rowmerge_message(problem)), "a refusal has a message");
    rowmerge_destroy(problem);
    close(file.descriptor);
    return 0;
}
