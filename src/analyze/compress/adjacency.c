/* Builds the graph of a pattern. Each supervariable first lists its links, one per row: the other
 * supervariable of a row that has two, or ~row for a longer one. Its neighbours are the union of its links,
 * in the order of the rows. Spooled rows are brought in by batches, each of which adds to the graph of those
 * before it. */
#include <string.h>

#include "analyze/compress/graph.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/scratch.h"

enum { SPARE_ROOM = 1024, PENDING = 128, MOST_SHARES = 4, LEAST_BATCH = 1 << 16 };

typedef struct {
    const rm_context *context;
    const rm_pattern *pattern;   /* its rows are in memory */
    const rm_graph *earlier;     /* or NULL */
    int shares;                  /* runs of rows that are listed at once; the graph does not depend on it */
    int64_t *cursors;            /* per share and supervariable */
    int32_t *row_supervariables; /* per share */
    int32_t *link;
    int32_t *marks; /* per worker and supervariable */
    int chunks;
    int32_t *lists[RM_FEW_CHUNKS];
    rm_graph *graph;
} builder;

/* Counts the links in `cursor` or, once `link` exists, files them there. Taken in bulk, the scattered
 * accesses overlap. */
static void file_links(const builder *b, int64_t *cursor, const int32_t *supervariable, const int32_t *link,
                       int count)
{
    int64_t slot[PENDING];
    for (int k = 0; k < count; k++)
        __builtin_prefetch(&cursor[supervariable[k]]);
    for (int k = 0; k < count; k++)
        slot[k] = cursor[supervariable[k]]++;
    for (int k = 0; b->link && k < count; k++)
        __builtin_prefetch(&b->link[slot[k]]);
    for (int k = 0; b->link && k < count; k++)
        b->link[slot[k]] = link[k];
}

static int list_links(void *data, rm_chunk chunk)
{
    const builder *b = data;
    const rm_pattern *pattern = b->pattern;
    int64_t *cursor = b->cursors + chunk.number * pattern->supervariables;
    int32_t *supervariables = b->row_supervariables + chunk.number * rm_padded(pattern->longest),
            supervariable[PENDING], link[PENDING];
    const int32_t end = rm_chunk_start(pattern->rows->count, chunk.number + 1, b->shares);
    int pending = 0;
    for (int32_t i = rm_chunk_start(pattern->rows->count, chunk.number, b->shares); i < end; i++) {
        rm_fetch_supervariables_ahead(pattern, i);
        if (pattern->original[i] != i)
            continue;
        const int32_t count = rm_row_supervariables(pattern, i, NULL, supervariables);
        for (int32_t k = 0; k < count && count > 1; k++) {
            supervariable[pending] = supervariables[k];
            link[pending] = count == 2 ? supervariables[1 - k] : ~i;
            if (++pending == PENDING) {
                file_links(b, cursor, supervariable, link, pending);
                pending = 0;
            }
        }
    }
    file_links(b, cursor, supervariable, link, pending);
    return 0;
}

/* Turns the counts into starts. Once filled, the last share's cursors are the ends of the supervariables'
 * lists. */
static int64_t start_links(const builder *b)
{
    const int64_t n = b->pattern->supervariables;
    int64_t total = 0;
    for (int64_t v = 0; v < n; v++) {
        for (int64_t *cursor = b->cursors + v; cursor < b->cursors + b->shares * n; cursor += n) {
            const int64_t count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    return total;
}

static const int64_t *link_ends(const builder *b)
{
    return b->cursors + (int64_t)(b->shares - 1) * b->pattern->supervariables;
}

/* `out` must have room for one more. */
static inline int32_t add_neighbour(int32_t u, int32_t stamp, int32_t *mark, int32_t *out, int32_t count)
{
    const bool fresh = mark[u] != stamp;
    mark[u] = stamp;
    out[count] = u;
    return count + fresh;
}

/* Writes the neighbours of v, and returns how many they are. */
static int32_t gather(const builder *b, int32_t v, int32_t *mark, int32_t *out)
{
    const rm_pattern *pattern = b->pattern;
    const int64_t *end = link_ends(b), all = end[pattern->supervariables - 1];
    const int32_t stamp = mark[v] = v + 1, *supervariable = pattern->supervariable;
    int32_t count = 0;
    if (b->earlier)
        for (int64_t e = b->earlier->start[v]; e < b->earlier->start[v + 1]; e++)
            count = add_neighbour(b->earlier->adjacent[e], stamp, mark, out, count);
    for (int64_t e = v > 0 ? end[v - 1] : 0; e < end[v] && count < pattern->supervariables - 1; e++) {
        const int32_t soon = e + RM_LISTS_AHEAD < all ? b->link[e + RM_LISTS_AHEAD] : 0;
        __builtin_prefetch(soon < 0 ? pattern->rows->column + pattern->rows->start[~soon] : mark + soon);
        if (b->link[e] >= 0) {
            count = add_neighbour(b->link[e], stamp, mark, out, count);
            continue;
        }
        const rm_row row = rm_rows_get(pattern->rows, ~b->link[e], NULL);
        for (int32_t k = 0; k < row.count; k++)
            count = add_neighbour(supervariable[row.column[k]], stamp, mark, out, count);
    }
    return count;
}

/* Leaves each supervariable's degree in graph->start, and the chunk's lists in b->lists, or NULL. */
static int gather_chunk(void *data, rm_chunk chunk)
{
    builder *b = data;
    const int32_t n = b->graph->vertices, first = rm_chunk_start(n, chunk.number, b->chunks);
    const int32_t end = rm_chunk_start(n, chunk.number + 1, b->chunks);
    const int64_t *link_end = link_ends(b);
    int64_t used = 0, links = first > 0 ? link_end[first - 1] : 0;
    int64_t room = (end > 0 ? link_end[end - 1] : 0) - links + SPARE_ROOM;
    int32_t *list = rm_allocate(b->context, room, sizeof *list);
    for (int32_t v = first; v < end && list; links = link_end[v++]) {
        const int64_t most =
            (link_end[v] - links) * b->pattern->longest + (b->earlier ? rm_degree(b->earlier, v) : 0);
        int32_t *grown = rm_grow(b->context, list, &room, used + (most < n ? most : n) + 1, sizeof *list);
        if (grown)
            used += b->graph->start[v + 1] =
                gather(b, v, b->marks + chunk.worker * rm_padded(n), grown + used);
        else
            rm_free(b->context, list);
        list = grown;
    }
    b->lists[chunk.number] = list;
    return 0;
}

static int gather_all(builder *b)
{
    rm_graph *graph = b->graph;
    if (!(graph->start = rm_allocate(b->context, (int64_t)graph->vertices + 1, sizeof *graph->start)))
        return ROWMERGE_OUT_OF_MEMORY;
    graph->start[0] = 0;
    rm_parallel_for(b->context, (rm_loop){b->chunks, 1, gather_chunk, .data = b});
    bool complete = true;
    for (int chunk = 0; chunk < b->chunks; chunk++)
        complete = complete && b->lists[chunk];
    for (int32_t v = 0; complete && v < graph->vertices; v++)
        graph->start[v + 1] += graph->start[v];
    if (complete)
        graph->adjacent = rm_allocate(b->context, graph->start[graph->vertices], sizeof *graph->adjacent);
    for (int chunk = 0; chunk < b->chunks; chunk++) {
        const int64_t *first = graph->start + rm_chunk_start(graph->vertices, chunk, b->chunks);
        const int64_t *end = graph->start + rm_chunk_start(graph->vertices, chunk + 1, b->chunks);
        if (graph->adjacent && b->lists[chunk])
            memcpy(graph->adjacent + *first, b->lists[chunk], (size_t)(*end - *first) * sizeof(int32_t));
        rm_free(b->context, b->lists[chunk]);
    }
    return graph->adjacent ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int build(const rm_context *context, const rm_pattern *pattern, const rm_graph *earlier,
                 rm_graph *graph)
{
    const int64_t n = pattern->supervariables;
    *graph = (rm_graph){.vertices = pattern->supervariables};
    rm_scratch scratch = {.context = context};
    builder b = {.context = context, .pattern = pattern, .earlier = earlier, .graph = graph};
    b.chunks = rm_chunk_count(pattern->rows->start[pattern->rows->count], RM_FEW_CHUNKS);
    b.shares = b.chunks < context->threads ? b.chunks : context->threads;
    b.shares = b.shares < MOST_SHARES ? b.shares : MOST_SHARES;
    b.cursors = rm_scratch_zeroed(&scratch, b.shares * n, sizeof *b.cursors);
    b.row_supervariables = rm_scratch_indices(&scratch, b.shares * rm_padded(pattern->longest));
    if (!scratch.status) {
        rm_parallel_for(context, (rm_loop){b.shares, 1, list_links, .data = &b});
        b.link = rm_scratch_indices(&scratch, start_links(&b));
        const int workers = b.chunks < context->threads ? b.chunks : context->threads;
        b.marks = rm_scratch_zeroed(&scratch, workers * rm_padded(n), sizeof *b.marks);
    }
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, (rm_loop){b.shares, 1, list_links, .data = &b});
        status = gather_all(&b);
    }
    rm_scratch_release(&scratch);
    return status;
}

/* Adds the originals from row *next on to `graph`. A batch is as large as the graph, which pays for the copy.
 */
static int add_batch(const rm_context *context, const rm_pattern *pattern, int32_t *next, rm_graph *graph)
{
    const rm_rows *rows = pattern->rows;
    const int64_t room =
        LEAST_BATCH + (int64_t)pattern->supervariables + (graph->start ? graph->start[graph->vertices] : 0);
    int32_t end = *next, count = 0;
    int64_t entries = 0;
    for (; end < rows->count && entries < room; end++) {
        count += pattern->original[end] == end;
        entries += pattern->original[end] == end ? rm_row_length(rows, end) : 0;
    }
    rm_scratch scratch = {.context = context};
    rm_rows batch = {.start = rm_scratch_zeroed(&scratch, (int64_t)count + 1, sizeof(int64_t)),
                     .column = rm_scratch_indices(&scratch, entries),
                     .value = rm_scratch_take(&scratch, entries, sizeof(double))};
    rm_pattern view = *pattern;
    view.rows = &batch;
    view.original = rm_scratch_indices(&scratch, count);
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    int status = scratch.status;
    for (; *next < end && !status; ++*next) {
        if (pattern->original[*next] != *next)
            continue;
        const rm_row row = rm_rows_get(rows, *next, buffer);
        for (int32_t k = 0; k < row.count; k++)
            batch.column[batch.start[batch.count] + k] = row.column[k];
        view.original[batch.count] = batch.count;
        batch.start[batch.count + 1] = batch.start[batch.count] + row.count;
        batch.count++;
    }
    if (!status) {
        rm_graph earlier = *graph;
        status = build(context, &view, earlier.start ? &earlier : NULL, graph);
        rm_graph_release(context, &earlier);
    }
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}

int rm_graph_of_pattern(const rm_context *context, const rm_pattern *pattern, rm_graph *graph)
{
    int status = 0;
    *graph = (rm_graph){0};
    if (!pattern->rows->spool)
        status = build(context, pattern, NULL, graph);
    for (int32_t next = 0; !status && pattern->rows->spool && (next < pattern->rows->count || !graph->start);)
        status = add_batch(context, pattern, &next, graph);
    if (status)
        return status;
    if (!(graph->weight = rm_allocate_zeroed(context, graph->vertices, sizeof *graph->weight)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        graph->weight[pattern->supervariable[j]]++;
    return 0;
}
