/* Groups columns into supervariables: those that occur in the same rows, such as a station's coordinates, and
 * then those that occur in a good part of a larger supervariable's rows and nowhere else, such as its
 * orientation. Both tests go by hashes. A row of one entry ties nothing together and is ignored. */
#include <string.h>

#include "analyze/compress/pattern.h"
#include "base/scratch.h"
#include "problem/pass.h"

/* A set of rows. */
typedef struct {
    uint64_t sum;    /* of the rows' hashes */
    uint64_t filter; /* one bit per row */
    int32_t count, last;
} signature;

typedef struct {
    rm_pattern *pattern;
    void *buffer;
    int32_t shares;  /* runs of rows that are signed at once */
    signature *of;   /* per share and column; then the first share has the totals */
    int32_t *leader; /* per column: the column that stands for its supervariable */
    int32_t *size;   /* per leader: the columns with exactly its rows */
} grouping;

static int sign_columns(void *data, rm_chunk chunk)
{
    const grouping *g = data;
    const rm_rows *rows = g->pattern->rows;
    signature *of = memset(g->of + chunk.number * rows->columns, 0, (size_t)rows->columns * sizeof *of);
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        if (g->pattern->original[i] != i || rm_row_length(rows, i) < 2)
            continue;
        const rm_row row = rm_rows_get(rows, i, chunk.scratch);
        rm_rows_fetch_ahead(rows, row, of, sizeof *of);
        const uint64_t hash = rm_scramble((uint64_t)i), bit = (uint64_t)1 << (hash >> 58);
        for (int32_t k = 0; k < row.count; k++) {
            signature *s = &of[row.column[k]];
            *s = (signature){s->sum + hash, s->filter | bit, s->count + 1, i};
        }
    }
    return 0;
}

static int add_shares(void *data, rm_chunk chunk)
{
    const grouping *g = data;
    for (int64_t share = 1; share < g->shares; share++)
        for (int64_t j = chunk.first; j < chunk.end; j++) {
            const signature a = g->of[j], b = g->of[share * g->pattern->rows->columns + j];
            g->of[j] =
                (signature){a.sum + b.sum, a.filter | b.filter, a.count + b.count, b.count ? b.last : a.last};
        }
    return 0;
}

static void join_equal_columns(const grouping *g, int32_t *table, int64_t slots)
{
    for (int32_t j = 0; j < g->pattern->rows->columns; j++) {
        const uint64_t sum = g->of[j].sum;
        if (g->pattern->rows->columns - j > RM_ENTRIES_AHEAD)
            __builtin_prefetch(&table[rm_first_slot(g->of[j + RM_ENTRIES_AHEAD].sum, slots)]);
        if (g->of[j].count == 0) {
            g->leader[j] = j;
        } else if (j > 0 && g->of[j - 1].sum == sum) {
            g->leader[j] = g->leader[j - 1];
        } else {
            int64_t slot = rm_first_slot(sum, slots);
            while (table[slot] >= 0 && g->of[table[slot]].sum != sum)
                slot = slot + 1 == slots ? 0 : slot + 1;
            table[slot] = table[slot] < 0 ? j : table[slot];
            g->leader[j] = table[slot];
        }
        g->size[g->leader[j]]++;
    }
}

static bool is_nested(const signature *inner, const signature *outer)
{
    return !(inner->filter & ~outer->filter) && inner->count < outer->count &&
           inner->count >= outer->count / RM_NESTED_SHARE &&
           __builtin_popcountll(outer->filter) <= RM_NESTED_MOST_BITS;
}

/* A host takes one single column, and has at least two, so no separator grows by more than half. */
static void join_nested_columns(const grouping *g)
{
    const rm_rows *rows = g->pattern->rows;
    for (int32_t j = 0; j < rows->columns; j++) {
        const signature *inner = &g->of[j];
        if (g->size[j] != 1 || inner->count < RM_NESTED_LEAST_ROWS ||
            __builtin_popcountll(inner->filter) > RM_NESTED_MOST_BITS ||
            rm_row_length(rows, inner->last) > RM_NESTED_MOST_BITS)
            continue;
        const rm_row row = rm_rows_get(rows, inner->last, g->buffer);
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t host = row.column[k];
            if (g->size[host] >= 2 && is_nested(inner, &g->of[host])) {
                g->leader[j] = host;
                g->size[host] = 0;
                break;
            }
        }
    }
}

static void number_supervariables(rm_pattern *pattern, const int32_t *leader)
{
    pattern->supervariables = 0;
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        if (leader[j] == j)
            pattern->supervariable[j] = pattern->supervariables++;
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        pattern->supervariable[j] = pattern->supervariable[leader[j]];
}

/* `number` is scratch for two per column. */
static void part_at_junction(rm_pattern *pattern, int32_t *number)
{
    const rm_rows *rows = pattern->rows;
    if (!rows->junction)
        return;
    memset(number, 0xff, 2 * (size_t)pattern->supervariables * sizeof *number);
    pattern->supervariables = 0;
    for (int32_t j = 0; j < rows->columns; j++) {
        int32_t *own = &number[2 * (int64_t)pattern->supervariable[j] + rows->junction[j]];
        *own = *own < 0 ? pattern->supervariables++ : *own;
        pattern->supervariable[j] = *own;
    }
}

int rm_mark_junction(const rm_context *context, const rm_pattern *pattern, uint8_t **marks)
{
    const rm_rows *rows = pattern->rows;
    *marks = rows->junction ? rm_allocate(context, pattern->supervariables, 1) : NULL;
    for (int32_t j = 0; *marks && j < rows->columns; j++)
        (*marks)[pattern->supervariable[j]] = rows->junction[j];
    return rows->junction && !*marks ? ROWMERGE_OUT_OF_MEMORY : 0;
}

int rm_find_supervariables(const rm_context *context, rm_pattern *pattern)
{
    const int32_t n = pattern->rows->columns;
    /* Rows of two entries leave nothing to group but isolated pairs. */
    if (pattern->longest <= 2) {
        for (int32_t j = 0; j < n; j++)
            pattern->supervariable[j] = j;
        pattern->supervariables = n;
        return 0;
    }
    rm_scratch scratch = {.context = context};
    /* Adding up the shares pays only where they have many entries for each column. */
    const int32_t shares =
        (int32_t)rm_least(rm_threads_to_cut_for(context), (rm_pass_chunks(pattern->rows) + 1) / 2);
    grouping g = {.pattern = pattern,
                  .shares = shares,
                  .buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(pattern->rows)),
                  .of = rm_scratch_take(&scratch, (int64_t)shares * n, sizeof(signature)),
                  .leader = rm_scratch_indices(&scratch, n),
                  .size = rm_scratch_zeroed(&scratch, n, sizeof(int32_t))};
    int32_t *table = rm_scratch_unset(&scratch, 2 * (int64_t)n);
    int status =
        scratch.status ? scratch.status : rm_pass_run(context, pattern->rows, shares, sign_columns, &g);
    if (!status) {
        rm_parallel_for(context, (rm_loop){shares > 1 ? n : 0, RM_VECTOR_RUN, add_shares, .data = &g});
        join_equal_columns(&g, table, 2 * (int64_t)n);
        join_nested_columns(&g);
        number_supervariables(pattern, g.leader);
        part_at_junction(pattern, table);
    }
    rm_scratch_release(&scratch);
    return status;
}
