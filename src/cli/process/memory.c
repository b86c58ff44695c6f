#include "cli/process/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/process/say.h"

enum { MOST_MATRICES = 8, ITEM_BYTES = 8, HEADER_ITEMS = 2 /* the block's size, and alignment */ };

static struct {
    int64_t limit, arrays;
    rowmerge_problem *const *problem;
    rowmerge_matrix *matrices[MOST_MATRICES];
} held;

static rowmerge_problem *watched_problem(void)
{
    return held.problem ? *held.problem : NULL;
}

static int64_t problem_bytes(void)
{
    int64_t current = 0, reserved = 0;
    if (watched_problem()) {
        rowmerge_get_integer(watched_problem(), "current_bytes", &current);
        rowmerge_get_integer(watched_problem(), "option.memory_reserved", &reserved);
    }
    return current - reserved;
}

static int64_t matrix_bytes(const rowmerge_matrix *matrix)
{
    int64_t current = 0;
    rowmerge_matrix_get_integer(matrix, "current_bytes", &current);
    return current;
}

static int64_t all_bytes(void)
{
    int64_t sum = held.arrays + problem_bytes();
    for (int k = 0; k < MOST_MATRICES; k++)
        sum += matrix_bytes(held.matrices[k]);
    return sum;
}

void cli_memory_share(void)
{
    if (held.limit == 0)
        return;
    const int64_t all = all_bytes();
    if (watched_problem())
        rowmerge_set_integer(watched_problem(), "memory_reserved", all - problem_bytes());
    for (int k = 0; k < MOST_MATRICES; k++) {
        char text[24];
        (void)snprintf(text, sizeof text, "%" PRId64, all - matrix_bytes(held.matrices[k]));
        rowmerge_matrix_set_text(held.matrices[k], "memory_reserved", text);
    }
}

void cli_memory_set_limit(int64_t bytes)
{
    held.limit = bytes;
}

void cli_memory_watch_problem(rowmerge_problem *const *problem)
{
    held.problem = problem;
}

void cli_memory_watch_matrix(rowmerge_matrix *matrix, bool watched)
{
    int k = 0;
    while (k < MOST_MATRICES && held.matrices[k] != (watched ? NULL : matrix))
        k++;
    if (k < MOST_MATRICES)
        held.matrices[k] = watched ? matrix : NULL;
    cli_memory_share();
}

static bool is_within_limit(int64_t more)
{
    const int64_t needed = held.limit ? all_bytes() + more : 0, mega = 1 << 20;
    if (needed > held.limit)
        cli_fail(EXIT_NO_ROOM,
                 "the problem needs at least %" PRId64 " bytes (%" PRId64
                 "M) of memory, but the limit is %" PRId64 " bytes",
                 needed, (needed + mega - 1) / mega, held.limit);
    return needed <= held.limit;
}

void *cli_allocate(int64_t rows, int64_t columns)
{
    const bool possible =
        rows >= 0 && columns >= 0 && (columns == 0 || rows < PTRDIFF_MAX / 2 / ITEM_BYTES / columns);
    const int64_t items = possible ? rows * columns + HEADER_ITEMS + 1 : 0;
    if (!is_within_limit(items * ITEM_BYTES))
        return NULL;
    int64_t *const block = possible ? calloc((size_t)items, ITEM_BYTES) : NULL;
    if (!block) {
        cli_fail(EXIT_NO_ROOM, "out of memory: no room for an array of %" PRId64 " by %" PRId64, rows,
                 columns);
        return NULL;
    }
    held.arrays += *block = items * ITEM_BYTES;
    cli_memory_share();
    return block + HEADER_ITEMS;
}

void cli_free(void *block)
{
    if (!block)
        return;
    int64_t *const header = (int64_t *)block - HEADER_ITEMS;
    held.arrays -= *header;
    free(header);
    cli_memory_share();
}
