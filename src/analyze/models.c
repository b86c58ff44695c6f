/* Finds the rows that repeat an earlier row's columns. */
#include "analyze/dense.h"
#include "analyze/scratch.h"
#include "base/parallel.h"

/* A shorter row is compared with its predecessor alone: looking it up would cost more than it can save. */
enum { HASHED_LENGTH = 8, MOST_CHUNKS = 16 };

typedef struct {
    rm_pattern *pattern;
    int32_t limit;
    int chunks;
    char *buffers; /* two per chunk */
    uint32_t *hash;
    int32_t longest[MOST_CHUNKS], hashed[MOST_CHUNKS];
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

static void compare_with_predecessors(void *data, int64_t chunk, int worker)
{
    (void)worker;
    search *s = data;
    const rm_rows *rows = s->pattern->rows;
    const size_t size = rm_rows_buffer_size(rows);
    const int32_t end = rm_chunk_start(rows->count, chunk + 1, s->chunks);
    int32_t *model = s->pattern->model, longest = 0, hashed = 0, last_model = RM_NO_MODEL, turn = 0;
    rm_row last = {0};
    for (int32_t i = rm_chunk_start(rows->count, chunk, s->chunks); i < end; i++) {
        const int32_t length = rm_row_length(rows, i);
        model[i] = RM_NO_MODEL;
        if (length == 0 || rm_is_dense(rows, i, s->limit))
            continue;
        const rm_row row = rm_rows_get(rows, i, s->buffers + (2 * chunk + turn) * size);
        if (!same_columns(row, last) || last_model == RM_NO_MODEL) {
            last = row;
            last_model = i;
            turn = !turn;
            longest = length > longest ? length : longest;
            if (length >= HASHED_LENGTH) {
                s->hash[i] = hash_columns(row);
                hashed++;
            }
        }
        model[i] = last_model;
    }
    s->longest[chunk] = longest;
    s->hashed[chunk] = hashed;
}

static int32_t look_up(const search *s, int32_t *table, int64_t slots, int32_t i)
{
    const rm_rows *rows = s->pattern->rows;
    for (int64_t slot = (int64_t)((uint64_t)s->hash[i] * (uint64_t)slots >> 32);; slot++) {
        slot = slot == slots ? 0 : slot;
        const int32_t other = table[slot];
        if (other < 0)
            return table[slot] = i;
        if (s->hash[other] == s->hash[i] &&
            same_columns(rm_rows_get(rows, i, s->buffers),
                         rm_rows_get(rows, other, s->buffers + rm_rows_buffer_size(rows))))
            return other;
    }
}

static int join_distant_rows(rm_scratch *scratch, const search *s, int64_t hashed)
{
    const rm_rows *rows = s->pattern->rows;
    const int64_t slots = 2 * hashed;
    int32_t *table = rm_scratch_unset(scratch, slots), *model = s->pattern->model;
    if (!table)
        return scratch->status;
    for (int32_t i = 0; i < rows->count; i++) {
        if (model[i] == i && rm_row_length(rows, i) >= HASHED_LENGTH)
            model[i] = look_up(s, table, slots, i);
        else if (model[i] != RM_NO_MODEL)
            model[i] = model[model[i]];
    }
    return 0;
}

int rm_find_models(const rm_context *context, rm_pattern *pattern, int32_t limit)
{
    const rm_rows *rows = pattern->rows;
    rm_scratch scratch = {.context = context};
    search s = {.pattern = pattern, .limit = limit};
    s.chunks = rm_chunk_count(rows->start[rows->count], MOST_CHUNKS);
    s.buffers = rm_scratch_take(&scratch, 2 * s.chunks, rm_rows_buffer_size(rows));
    s.hash = rm_scratch_take(&scratch, rows->longest >= HASHED_LENGTH ? rows->count : 0, sizeof *s.hash);
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, s.chunks, compare_with_predecessors, &s);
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
