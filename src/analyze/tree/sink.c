/* A row costs the square of the width at which it is reduced. One that lies within a separator would be
 * reduced at the separator's full width, yet some narrow front below also has all its supervariables, on its
 * boundary, and has no room to hand up one more row. So the row goes there and vanishes for next to nothing.
 * A leaf that hands up a few rows is moved in the same way. */
#include "analyze/tree/draft.h"
#include "base/parallel.h"
#include "base/scratch.h"

typedef struct {
    rm_draft *draft;
    const rm_graph *graph;
    const rm_tree *tree;
    uint8_t *guest;          /* per front: a leaf that may move, and therefore takes nothing in */
    int32_t *hosts;          /* per supervariable: the narrowest of the lowest fronts that have it, then -1 */
    int32_t *supervariables; /* per worker: those of one row */
    char *buffers;
    int chunks;
} sinking;

static void find_guests(const rm_draft *draft, uint8_t *guest)
{
    for (int32_t f = 0; f < draft->fronts; f++) {
        const rm_draft_front *front = &draft->front[f];
        const int64_t update = front->width - front->pivots;
        guest[f] = front->parent >= 0 && (RM_GUEST_RATIO * update <= draft->front[front->parent].width ||
                                          RM_GUEST_RATIO * (int64_t)front->handed <= update);
    }
    for (int32_t f = 0; f < draft->fronts; f++)
        if (draft->front[f].parent >= 0)
            guest[draft->front[f].parent] = false;
}

static void offer_host(const rm_draft *draft, int32_t *hosts, int32_t f)
{
    for (int k = 0; k < RM_HOSTS && f >= 0 && hosts[k] != f; k++) {
        const int32_t other = hosts[k];
        if (other < 0 || draft->front[f].width < draft->front[other].width) {
            hosts[k] = f;
            f = other;
        }
    }
}

static int find_hosts(void *data, rm_chunk chunk)
{
    const sinking *s = data;
    const rm_draft *draft = s->draft;
    const int32_t end = rm_chunk_start(s->tree->vertices, chunk.number + 1, s->chunks);
    for (int32_t k = rm_chunk_start(s->tree->vertices, chunk.number, s->chunks); k < end; k++) {
        const int32_t v = s->tree->order[k], own = draft->pivot_in[k];
        rm_prefetch_ahead(s->graph, s->tree->order, k, end);
        if (draft->front[own].width < RM_SINKING_WIDTH)
            continue;
        for (int64_t e = s->graph->start[v]; e < s->graph->start[v + 1]; e++) {
            int32_t f = draft->pivot_in[s->tree->rank[s->graph->adjacent[e]]];
            if (f < own && s->guest[f])
                f = draft->front[f].parent;
            if (f < own)
                offer_host(draft, s->hosts + (int64_t)k * RM_HOSTS, f);
        }
    }
    return 0;
}

/* Where `supervariable` is in a front's list, or -1. */
static int32_t find_supervariable(const int32_t *list, int32_t count, int32_t supervariable)
{
    const int32_t *low = list;
    for (; count > 1; count -= count / 2)
        low += low[count / 2] <= supervariable ? count / 2 : 0;
    return *low == supervariable ? (int32_t)(low - list) : -1;
}

static bool has_supervariables(const rm_draft *draft, int32_t f, const int32_t *supervariables, int32_t count,
                               int32_t lead)
{
    const rm_draft_front *front = &draft->front[f];
    if (front->supervariables < count)
        return false;
    for (int32_t k = count - 1; k >= 0; k--)
        if (supervariables[k] != lead && find_supervariable(draft->supervariable + front->start,
                                                            front->supervariables, supervariables[k]) < 0)
            return false;
    return true;
}

/* The narrowest front that can be found to have all these supervariables. `home` has their first as a pivot.
 */
static int32_t best_front(const sinking *s, const int32_t *supervariables, int32_t count, int32_t home)
{
    const rm_draft_front *front = s->draft->front;
    int32_t lead = supervariables[0], best = home;
    for (int32_t k = 1; k < count; k++)
        lead = supervariables[k] < lead ? supervariables[k] : lead;
    const int32_t *hosts = s->hosts + (int64_t)lead * RM_HOSTS;
    for (int k = 0; k < RM_HOSTS && hosts[k] >= 0; k++) {
        int32_t f = hosts[k];
        for (int step = 0; step < RM_SINKING_STEPS && f != home; step++, f = front[f].parent) {
            if (best != home && front[f].width >= front[best].width)
                break;
            if (has_supervariables(s->draft, f, supervariables, count, lead)) {
                best = f;
                break;
            }
        }
    }
    return best;
}

/* Each search starts with a chain of dependent loads. Asked for step by step, those of a batch overlap. */
static void fetch_for_searches(const sinking *s, const int32_t *row, int count)
{
    const rm_draft *draft = s->draft;
    const int32_t *hosts[RM_SINKING_BATCH];
    for (int k = 0; k < count; k++) {
        const rm_row entries = rm_rows_get(draft->pattern->rows, row[k], NULL);
        const int32_t lead = rm_row_lead(entries, draft->pattern->supervariable, INT32_MAX);
        __builtin_prefetch(hosts[k] = s->hosts + (int64_t)lead * RM_HOSTS);
    }
    for (int k = 0; k < count; k++)
        for (int h = 0; h < RM_HOSTS && hosts[k][h] >= 0; h++)
            __builtin_prefetch(&draft->front[hosts[k][h]]);
    for (int k = 0; k < count; k++) {
        for (int h = 0; h < RM_HOSTS && hosts[k][h] >= 0; h++) {
            const rm_draft_front *front = &draft->front[hosts[k][h]];
            __builtin_prefetch(draft->supervariable + front->start + front->supervariables / 2);
            __builtin_prefetch(draft->supervariable + front->start + front->supervariables - 1);
            __builtin_prefetch(&draft->front[front->parent]);
        }
    }
}

static void sink_batch(const sinking *s, const int32_t *row, int count, int worker)
{
    rm_draft *draft = s->draft;
    const rm_pattern *pattern = draft->pattern;
    void *buffer = s->buffers + worker * rm_rows_buffer_size(pattern->rows);
    int32_t *supervariables = s->supervariables + worker * rm_padded(pattern->longest);
    if (!pattern->rows->spool && pattern->supervariables >= RM_CACHED_VERTICES)
        fetch_for_searches(s, row, count);
    for (int k = 0; k < count; k++) {
        const int32_t length = rm_row_supervariables(pattern, row[k], buffer, supervariables);
        if (length > 0)
            draft->home[row[k]] = best_front(s, supervariables, length, draft->home[row[k]]);
    }
}

static int sink_rows(void *data, rm_chunk chunk)
{
    const sinking *s = data;
    const rm_draft *draft = s->draft;
    const rm_pattern *pattern = draft->pattern;
    const int32_t end = rm_chunk_start(pattern->rows->count, chunk.number + 1, s->chunks);
    int32_t row[RM_SINKING_BATCH] = {0};
    int count = 0;
    for (int32_t i = rm_chunk_start(pattern->rows->count, chunk.number, s->chunks); i < end; i++) {
        if (pattern->original[i] != i)
            continue;
        row[count] = i;
        count += (draft->front[draft->home[i]].width >= RM_SINKING_WIDTH) & !s->guest[draft->home[i]];
        if (count == RM_SINKING_BATCH) {
            sink_batch(s, row, count, chunk.worker);
            count = 0;
        }
    }
    sink_batch(s, row, count, chunk.worker);
    return 0;
}

/* No search passes through a guest, so its parent may change while others run. */
static int sink_guests(void *data, rm_chunk chunk)
{
    const sinking *s = data;
    rm_draft *draft = s->draft;
    const int32_t end = rm_chunk_start(draft->fronts, chunk.number + 1, s->chunks);
    for (int32_t f = rm_chunk_start(draft->fronts, chunk.number, s->chunks); f < end; f++) {
        rm_draft_front *front = &draft->front[f];
        if (!s->guest[f] || front->handed == 0)
            continue;
        const int32_t first = rm_pivot_supervariables(draft, front);
        front->parent = best_front(s, draft->supervariable + front->start + first,
                                   front->supervariables - first, front->parent);
    }
    return 0;
}

int rm_draft_sink(const rm_context *context, const rm_graph *graph, const rm_tree *tree, rm_draft *draft)
{
    const rm_rows *rows = draft->pattern->rows;
    rm_scratch scratch = {.context = context};
    sinking s = {.draft = draft, .graph = graph, .tree = tree};
    s.chunks = rm_chunk_count(rows->start[rows->count], RM_MANY_CHUNKS);
    s.guest = rm_scratch_take(&scratch, draft->fronts, sizeof *s.guest);
    s.hosts = rm_scratch_unset(&scratch, (int64_t)tree->vertices * RM_HOSTS);
    s.supervariables = rm_scratch_indices(&scratch, context->threads * rm_padded(draft->pattern->longest));
    s.buffers = rm_scratch_take(&scratch, context->threads, rm_rows_buffer_size(rows));
    if (!scratch.status) {
        find_guests(draft, s.guest);
        rm_parallel_for(context, (rm_loop){s.chunks, 1, find_hosts, .data = &s});
        rm_parallel_for(context, (rm_loop){s.chunks, 1, sink_rows, .data = &s});
        rm_parallel_for(context, (rm_loop){s.chunks, 1, sink_guests, .data = &s});
    }
    rm_scratch_release(&scratch);
    return scratch.status ? scratch.status : rm_rows_status(context, rows);
}
