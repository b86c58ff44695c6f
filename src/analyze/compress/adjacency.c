/* Builds a graph from cliques, such as the rows of a pattern. Each vertex first lists its links, one per
 * clique: the other vertex of a clique that has two, or ~clique for a larger one. Its neighbours are the union
 * of its links, in the order of the cliques. Spooled rows are brought in by batches, each of which adds to
 * the graph of those before it. */
#include <string.h>

#include "analyze/compress/graph.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/scratch.h"

enum { SPARE_ROOM = 1024, PENDING = 128, LEAST_BATCH = 1 << 16 };

typedef struct {
    const rm_context *context;
    rm_cliques cliques;
    const rm_graph *earlier; /* or NULL */
    int shares;              /* runs of cliques that are listed at once; the graph does not depend on it */
    int64_t *cursors;        /* per share and vertex, after a zero */
    int32_t *link;
    int chunks;
    int32_t first[RM_MANY_CHUNKS + 1]; /* per chunk: its first vertex */
    int32_t *lists[RM_MANY_CHUNKS];
    int64_t listed[RM_MANY_CHUNKS + 1]; /* entries in the chunks before */
    rm_graph *graph;
} builder;

/* Counts the links in `cursor` or, once `link` exists, files them there. Taken in bulk, the scattered
 * accesses overlap. */
static void file_links(const builder *b, int64_t *cursor, const int32_t *vertex, const int32_t *link,
                       int count)
{
    int64_t slot[PENDING];
    for (int k = 0; k < count; k++)
        __builtin_prefetch(&cursor[vertex[k]]);
    for (int k = 0; k < count; k++)
        slot[k] = cursor[vertex[k]]++;
    for (int k = 0; b->link && k < count; k++)
        __builtin_prefetch(&b->link[slot[k]]);
    for (int k = 0; b->link && k < count; k++)
        b->link[slot[k]] = link[k];
}

/* How many vertices a clique has, up to 3. Neighbouring members that stand for the same count once. */
static inline int few_vertices(const rm_cliques *c, int32_t i, int32_t pair[3])
{
    int count = 0;
    for (int64_t e = c->start[i]; e < c->start[i + 1] && count < 3; e++) {
        pair[count] = c->vertex[c->member[e]];
        count += count == 0 || pair[count] != pair[count - 1];
    }
    return count;
}

static int list_links(void *data, rm_chunk chunk)
{
    const builder *b = data;
    const rm_cliques c = b->cliques;
    int64_t *cursor = b->cursors + chunk.number * c.vertices;
    int32_t vertex[PENDING], link[PENDING], pair[3];
    const int32_t end = rm_chunk_start(c.count, chunk.number + 1, b->shares);
    int pending = 0;
    for (int32_t i = rm_chunk_start(c.count, chunk.number, b->shares); i < end; i++) {
        const int count = c.original && c.original[i] != i ? 0 : few_vertices(&c, i, pair);
        if (count < 2)
            continue;
        int32_t previous = -1;
        for (int64_t e = c.start[i], last = c.start[i + 1]; e < last; e++) {
            const int32_t v = vertex[pending] = c.vertex[c.member[e]];
            link[pending] = count == 2 ? pair[0] ^ pair[1] ^ v : ~i;
            pending += v != previous;
            previous = v;
            if (pending == PENDING) {
                file_links(b, cursor, vertex, link, pending);
                pending = 0;
            }
        }
    }
    file_links(b, cursor, vertex, link, pending);
    return 0;
}

/* Turns the counts into starts. Each share has a run of `link` to itself, since threads that wrote side by side
 * would take each other's cache lines. Once filled, a cursor is the end of its list and the start of the next. */
static int64_t start_links(const builder *b)
{
    int64_t total = 0;
    for (int64_t *cursor = b->cursors; cursor < b->cursors + b->shares * (int64_t)b->cliques.vertices;
         cursor++) {
        const int64_t count = *cursor;
        *cursor = total;
        total += count;
    }
    return total;
}

/* Of the vertices before v. */
static int64_t links_before(const builder *b, int32_t v)
{
    int64_t count = 0;
    for (int64_t share = 0; share < b->shares; share++)
        count +=
            b->cursors[share * b->cliques.vertices + v - 1] - b->cursors[share * b->cliques.vertices - 1];
    return count;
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
static int32_t gather(const builder *b, int32_t v, int32_t *restrict mark, int32_t *restrict out)
{
    const rm_cliques c = b->cliques;
    const int64_t all = b->cursors[b->shares * (int64_t)c.vertices - 1];
    const int32_t stamp = mark[v] = v + 1, *link = b->link;
    int32_t count = 0;
    if (b->earlier)
        for (int64_t e = b->earlier->start[v]; e < b->earlier->start[v + 1]; e++)
            count = add_neighbour(b->earlier->adjacent[e], stamp, mark, out, count);
    for (int64_t at = v; at < b->shares * (int64_t)c.vertices; at += c.vertices)
        for (int64_t e = b->cursors[at - 1], end = b->cursors[at]; e < end && count < c.vertices - 1; e++) {
            const int32_t soon = e + RM_LISTS_AHEAD < all ? link[e + RM_LISTS_AHEAD] : 0;
            __builtin_prefetch(soon < 0 ? c.member + c.start[~soon] : mark + soon);
            if (link[e] >= 0)
                count = add_neighbour(link[e], stamp, mark, out, count);
            else
                for (int64_t k = c.start[~link[e]], last = c.start[~link[e] + 1]; k < last; k++)
                    count = add_neighbour(c.vertex[c.member[k]], stamp, mark, out, count);
        }
    return count;
}

/* Leaves the chunk's lists in b->lists, and their ends within it in graph->start. */
static int gather_chunk(void *data, rm_chunk chunk)
{
    builder *b = data;
    const int32_t first = b->first[chunk.number], end = b->first[chunk.number + 1];
    const int64_t links = links_before(b, end) - links_before(b, first);
    int64_t used = 0, room = 0;
    int32_t **list = &b->lists[chunk.number], *mark = chunk.scratch, *found = mark + b->cliques.vertices;
    int status = 0;
    for (int32_t v = first; v < end && !status; v++) {
        const int32_t count = gather(b, v, mark, found);
        if (!*list || used + count > room) {
            int32_t *grown =
                rm_grow(b->context, *list, &room, used + count + links + SPARE_ROOM, sizeof *grown);
            if (!grown)
                return ROWMERGE_OUT_OF_MEMORY;
            *list = grown;
        }
        memcpy(*list + used, found, (size_t)count * sizeof *found);
        b->graph->start[v + 1] = used += count;
        if (count > RM_HEAVY_RUN)
            status = rm_progress_advance(b->context, 0);
    }
    b->listed[chunk.number + 1] = used;
    return status ? status : rm_progress_advance(b->context, 0);
}

static int move_chunk(void *data, rm_chunk chunk)
{
    const builder *b = data;
    const int64_t before = b->listed[chunk.number], count = b->listed[chunk.number + 1] - before;
    for (int32_t v = b->first[chunk.number]; v < b->first[chunk.number + 1]; v++)
        b->graph->start[v + 1] += before;
    if (count > 0)
        memcpy(b->graph->adjacent + before, b->lists[chunk.number], (size_t)count * sizeof(int32_t));
    return 0;
}

/* The chunks have about equally many links. */
static void cut_into_chunks(builder *b)
{
    const int32_t n = b->cliques.vertices;
    const int64_t links = links_before(b, n);
    b->chunks = rm_chunk_count(RM_LINK_STEPS * links, RM_MANY_CHUNKS);
    for (int32_t chunk = 1, v = 0; chunk < b->chunks; chunk++) {
        for (int32_t step = n / 2 + 1; step > 0; step /= 2)
            while (step < n - v && links_before(b, v + step) < links / b->chunks * chunk)
                v += step;
        b->first[chunk] = v;
    }
    b->first[b->chunks] = n;
}

static int gather_all(builder *b)
{
    rm_graph *graph = b->graph;
    const int64_t n = graph->vertices;
    if (!(graph->start = rm_allocate(b->context, n + 1, sizeof *graph->start)))
        return ROWMERGE_OUT_OF_MEMORY;
    graph->start[0] = 0;
    cut_into_chunks(b);
    int status =
        rm_parallel_for(b->context, (rm_loop){b->chunks, 1, gather_chunk, b,
                                              .scratch_bytes = (2 * n + 1) * (int64_t)sizeof(int32_t)});
    for (int chunk = 0; chunk < b->chunks; chunk++)
        b->listed[chunk + 1] += b->listed[chunk];
    if (!status && !(graph->adjacent = rm_allocate(b->context, b->listed[b->chunks], sizeof(int32_t))))
        status = ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        rm_parallel_for(b->context, (rm_loop){b->chunks, 1, move_chunk, .data = b});
    for (int chunk = 0; chunk < b->chunks; chunk++)
        rm_free(b->context, b->lists[chunk]);
    return status;
}

int rm_graph_add_cliques(const rm_context *context, const rm_cliques *cliques, rm_graph *graph)
{
    rm_graph earlier = *graph;
    *graph = (rm_graph){cliques->vertices, .weight = earlier.weight};
    earlier.weight = NULL;
    rm_scratch scratch = {.context = context};
    builder b = {context, *cliques, earlier.start ? &earlier : NULL, .graph = graph};
    b.shares = rm_chunk_count(RM_LINK_STEPS * cliques->start[cliques->count],
                              (int)rm_least(rm_threads_to_cut_for(context), RM_FEW_CHUNKS));
    if ((b.cursors =
             rm_scratch_zeroed(&scratch, 1 + b.shares * (int64_t)cliques->vertices, sizeof *b.cursors))) {
        b.cursors++;
        rm_parallel_for(context, (rm_loop){b.shares, 1, list_links, .data = &b});
        b.link = rm_scratch_indices(&scratch, start_links(&b));
    }
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, (rm_loop){b.shares, 1, list_links, .data = &b});
        status = gather_all(&b);
    }
    rm_scratch_release(&scratch);
    rm_graph_release(context, &earlier);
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
    int64_t *start = rm_scratch_zeroed(&scratch, (int64_t)count + 1, sizeof *start);
    int32_t *column = rm_scratch_indices(&scratch, entries);
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    int status = scratch.status;
    for (int32_t k = 0; *next < end && !status; ++*next) {
        if (pattern->original[*next] != *next)
            continue;
        const rm_row row = rm_rows_get(rows, *next, buffer);
        for (int32_t j = 0; j < row.count; j++)
            column[start[k] + j] = row.column[j];
        start[k + 1] = start[k] + row.count;
        k++;
    }
    const rm_cliques batch = {count, pattern->supervariables, start, column,
                              .vertex = pattern->supervariable};
    if (!status)
        status = rm_graph_add_cliques(context, &batch, graph);
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}

int rm_graph_of_pattern(const rm_context *context, const rm_pattern *pattern, rm_graph *graph)
{
    int status = 0;
    *graph = (rm_graph){0};
    const rm_rows *rows = pattern->rows;
    const rm_cliques all = {rows->count,  pattern->supervariables, rows->start,
                            rows->column, pattern->supervariable,  pattern->original};
    if (!rows->spool)
        status = rm_graph_add_cliques(context, &all, graph);
    for (int32_t next = 0; !status && rows->spool && (next < rows->count || !graph->start);)
        status = add_batch(context, pattern, &next, graph);
    if (status)
        return status;
    if (!(graph->weight = rm_allocate_zeroed(context, graph->vertices, sizeof *graph->weight)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        graph->weight[pattern->supervariable[j]]++;
    return 0;
}
