/* Finds the rows that repeat an earlier row's columns. */
#include "analyze/dense.h"
#include "base/parallel.h"
#include "base/scratch.h"

/* The original of a row whose hash matches an earlier one's, until the two are compared. */
enum { SUSPECTED = -2 };

typedef struct {
    rm_pattern *pattern;
    int32_t limit;
    int chunks;
    char *buffers;  /* two per chunk */
    uint32_t *hash; /* per row; of a suspected row, the earlier row instead */
    int32_t longest[RM_SOME_CHUNKS], hashed[RM_SOME_CHUNKS];
} search;

static bool same_columns(rm_row a, rm_row b)
{
    if (a.count != b.count)
        return false;
    for (int32_t k = a.count - 1; k >= 0; k--)
        if (a.column[k] != b.column[k])
            return false;
    return true;
}

static uint32_t hash_columns(rm_row row)
{
    uint64_t hash = 0;
    for (int32_t k = 0; k < row.count; k++)
        hash = hash * 0x100000001b3U + (uint32_t)row.column[k] + 1;
    return (uint32_t)rm_scramble(hash);
}

static int compare_with_predecessors(void *data, rm_chunk chunk)
{
    search *s = data;
    const rm_rows *rows = s->pattern->rows;
    const size_t size = rm_rows_buffer_size(rows);
    const int32_t end = rm_chunk_start(rows->count, chunk.number + 1, s->chunks);
    int32_t *original = s->pattern->original, longest = 0, hashed = 0, last_original = RM_NO_ORIGINAL,
            turn = 0;
    rm_row last = {0};
    for (int32_t i = rm_chunk_start(rows->count, chunk.number, s->chunks); i < end; i++) {
        const int32_t length = rm_row_length(rows, i);
        original[i] = RM_NO_ORIGINAL;
        if (length == 0 || rm_is_dense(rows, i, s->limit))
            continue;
        const rm_row row = rm_rows_get(rows, i, s->buffers + (2 * chunk.number + turn) * size);
        if (last_original == RM_NO_ORIGINAL || !same_columns(row, last)) {
            last = row;
            last_original = i;
            turn = !turn;
            longest = length > longest ? length : longest;
            if (length >= RM_HASHED_LENGTH) {
                s->hash[i] = hash_columns(row);
                hashed++;
            }
        }
        original[i] = last_original;
    }
    s->longest[chunk.number] = longest;
    s->hashed[chunk.number] = hashed;
    return 0;
}

static bool is_hashed(const search *s, int32_t i)
{
    return s->pattern->original[i] == i && rm_row_length(s->pattern->rows, i) >= RM_HASHED_LENGTH;
}

static void match_hashes(const search *s, int32_t *table, int64_t slots)
{
    const int32_t m = s->pattern->rows->count;
    for (int32_t i = 0; i < m; i++) {
        if (m - i > RM_LISTS_AHEAD && is_hashed(s, i + RM_LISTS_AHEAD))
            __builtin_prefetch(&table[rm_first_slot(s->hash[i + RM_LISTS_AHEAD], slots)]);
        if (!is_hashed(s, i))
            continue;
        int64_t slot = rm_first_slot(s->hash[i], slots);
        while (table[slot] >= 0 && s->hash[table[slot]] != s->hash[i])
            slot = slot + 1 == slots ? 0 : slot + 1;
        if (table[slot] < 0) {
            table[slot] = i;
        } else {
            s->pattern->original[i] = SUSPECTED;
            s->hash[i] = (uint32_t)table[slot];
        }
    }
}

static int confirm_matches(void *data, rm_chunk chunk)
{
    const search *s = data;
    const rm_rows *rows = s->pattern->rows;
    const size_t size = rm_rows_buffer_size(rows);
    const int32_t end = rm_chunk_start(rows->count, chunk.number + 1, s->chunks);
    int32_t *original = s->pattern->original;
    char *buffer = s->buffers + 2 * chunk.number * size;
    for (int32_t i = rm_chunk_start(rows->count, chunk.number, s->chunks); i < end; i++) {
        if (end - i > RM_LISTS_AHEAD && original[i + RM_LISTS_AHEAD] == SUSPECTED && !rows->spool)
            __builtin_prefetch(rows->column + rows->start[s->hash[i + RM_LISTS_AHEAD]]);
        if (original[i] == SUSPECTED) {
            const int32_t other = (int32_t)s->hash[i];
            const bool same =
                same_columns(rm_rows_get(rows, i, buffer), rm_rows_get(rows, other, buffer + size));
            original[i] = same ? other : i;
        } else if (original[i] != RM_NO_ORIGINAL) {
            original[i] = original[original[i]];
        }
    }
    return 0;
}

static int join_distant_rows(rm_scratch *scratch, search *s, int64_t hashed)
{
    int32_t *table = rm_scratch_unset(scratch, 2 * hashed);
    if (!table)
        return scratch->status;
    match_hashes(s, table, 2 * hashed);
    rm_parallel_for(scratch->context, (rm_loop){s->chunks, 1, confirm_matches, .data = s});
    return 0;
}

int rm_find_duplicates(const rm_context *context, rm_pattern *pattern, int32_t limit)
{
    const rm_rows *rows = pattern->rows;
    rm_scratch scratch = {.context = context};
    search s = {.pattern = pattern, .limit = limit};
    s.chunks = rm_chunk_count(rows->start[rows->count], RM_SOME_CHUNKS);
    s.buffers = rm_scratch_take(&scratch, 2 * s.chunks, rm_rows_buffer_size(rows));
    s.hash = rm_scratch_take(&scratch, rows->longest >= RM_HASHED_LENGTH ? rows->count : 0, sizeof *s.hash);
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, (rm_loop){s.chunks, 1, compare_with_predecessors, .data = &s});
        int64_t hashed = 0;
        pattern->longest = 0;
        for (int chunk = 0; chunk < s.chunks; chunk++) {
            hashed += s.hashed[chunk];
            pattern->longest = s.longest[chunk] > pattern->longest ? s.longest[chunk] : pattern->longest;
        }
        status = hashed > 1 ? join_distant_rows(&scratch, &s, hashed) : 0;
    }
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}
