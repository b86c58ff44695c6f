#include "cli/process/memory.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>

#include "cli/process/say.h"

void *cli_allocate(int64_t rows, int64_t columns)
{
    const bool possible = rows >= 0 && columns >= 0 && (columns == 0 || rows < PTRDIFF_MAX / 8 / columns);
    void *const block = possible ? calloc((size_t)(rows * columns) + 1, 8) : NULL;
    if (!block)
        cli_fail(EXIT_NO_ROOM, "out of memory: no room for an array of %" PRId64 " by %" PRId64, rows,
                 columns);
    return block;
}

void cli_free(void *block)
{
    free(block);
}
