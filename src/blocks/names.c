/* The names of a block's unknowns, and its claims. An unknown that one block eliminates and another observes
 * would silently become two, so a block keeps a hash of each name that it eliminated. */
#include <stdlib.h>
#include <string.h>

#include "base/scratch.h"
#include "blocks/block.h"

int64_t rm_count_lines(const char *text)
{
    int64_t lines = 0;
    for (; *text; text++)
        lines += *text == '\n' || !text[1];
    return lines;
}

int rm_copy_text(const rm_context *context, const char *text, char **copy)
{
    const size_t bytes = text ? strlen(text) + 1 : 0;
    *copy = text ? rm_allocate(context, (int64_t)bytes, 1) : NULL;
    if (*copy)
        memcpy(*copy, text, bytes);
    return text && !*copy ? ROWMERGE_OUT_OF_MEMORY : 0;
}

static size_t line_length(const char *line)
{
    return strcspn(line, "\n");
}

/* Part of the file format: FNV-1a, without its lowest bit. */
static uint64_t hash_of(const char *line)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *line && *line != '\n'; line++)
        hash = (hash ^ (unsigned char)*line) * 0x100000001b3U;
    return hash & ~(uint64_t)1;
}

static int compare_hashes(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

void rm_mark_used(const rm_rows *rows, void *buffer, uint8_t *used)
{
    for (int32_t i = 0; i < rows->count; i++) {
        const rm_row row = rm_rows_get(rows, i, buffer);
        for (int32_t k = 0; k < row.count; k++)
            used[row.column[k]] = 1;
    }
}

static int refuse_twin(const rm_context *context, const char *names, uint64_t hash)
{
    while (hash_of(names) != (hash & ~(uint64_t)1))
        names += line_length(names) + 1;
    return rm_fail(context, ROWMERGE_BAD_INPUT, "two unknowns have the name \"%.*s\"",
                   (int)rm_least((int64_t)line_length(names), 80), names);
}

static int join_lines(const rm_context *context, const char *const *line, rm_block *block)
{
    int64_t bytes = 1;
    for (int32_t k = 0; k < block->unknowns; k++)
        bytes += (int64_t)line_length(line[k]) + 1;
    char *to = block->names = rm_allocate_zeroed(context, bytes, 1);
    for (int32_t k = 0; to && k < block->unknowns; k++) {
        memcpy(to, line[k], line_length(line[k]));
        to += line_length(line[k]);
        *to++ = '\n';
    }
    return block->names ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_block_name(const rm_context *context, const rm_rows *rows, const int32_t *index, const char *names,
                  const rm_claims *inherited, rm_block *block)
{
    rm_scratch scratch = {.context = context};
    uint8_t *used = rm_scratch_zeroed(&scratch, rows->columns, 1);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    const char **line = rm_scratch_zeroed(&scratch, block->unknowns, sizeof *line);
    rm_claims own = {0, rm_scratch_take(&scratch, rows->columns, sizeof *own.hash)};
    rm_claims below = {0, rm_scratch_take(&scratch, inherited->count, sizeof *below.hash)};
    int status = scratch.status;
    if (status)
        goto done;
    rm_mark_used(rows, buffer, used);
    const char *next = names;
    for (int32_t j = 0; j < rows->columns; j++) {
        if (index[j] >= 0)
            line[index[j]] = next;
        if (used[j] || index[j] >= 0)
            own.hash[own.count++] = hash_of(next) | (index[j] < 0);
        next += line_length(next) + (j + 1 < rows->columns);
    }
    qsort(own.hash, (size_t)own.count, sizeof *own.hash, compare_hashes);
    for (int64_t k = 1; k < own.count && !status; k++)
        status = own.hash[k] >> 1 == own.hash[k - 1] >> 1 ? refuse_twin(context, names, own.hash[k]) : 0;
    for (int64_t k = 0; k < inherited->count; k++)
        if (inherited->hash[k] & 1)
            below.hash[below.count++] = inherited->hash[k];
    if (!status && !(status = rm_rows_status(context, rows)) && !(status = join_lines(context, line, block)))
        status = rm_claims_join(context, own, below, &block->claims);
done:
    rm_scratch_release(&scratch);
    return status;
}

int rm_claims_join(const rm_context *context, rm_claims a, rm_claims b, rm_claims *joined)
{
    *joined = (rm_claims){0, rm_allocate(context, a.count + b.count, sizeof *joined->hash)};
    if (!joined->hash)
        return ROWMERGE_OUT_OF_MEMORY;
    int64_t clashes = 0;
    for (int64_t i = 0, k = 0; i < a.count || k < b.count;) {
        const uint64_t hash =
            k == b.count || (i < a.count && a.hash[i] < b.hash[k]) ? a.hash[i++] : b.hash[k++];
        const uint64_t last = joined->count > 0 ? joined->hash[joined->count - 1] : ~hash;
        if (hash >> 1 != last >> 1)
            joined->hash[joined->count++] = hash;
        else
            clashes += (int64_t)((hash | last) & 1);
    }
    if (clashes == 0)
        return 0;
    return rm_fail(context, ROWMERGE_BAD_INPUT,
                   "%lld unknown%s eliminated inside one block and also used outside it; every unknown that "
                   "blocks share must be in the junction, and no block may be added twice",
                   (long long)clashes, clashes == 1 ? " was" : "s were");
}
