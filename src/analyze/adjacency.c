/* Builds the graph of a pattern. Each node first lists its links, one per row: the other node of a row that
 * has two, or ~row for a longer one. Its neighbours are the union of its links, in the order of the rows.
 * Spooled rows are brought in by batches, each of which adds to the graph of those before it. */
#include "analyze/graph.h"
#include "analyze/scratch.h"
#include "base/parallel.h"

enum {
    MOST_CHUNKS = 8,      /* each needs a mark per node */
    LEAST_BATCH = 1 << 16 /* entries */
};

typedef struct {
    const rm_pattern *pattern; /* its rows are in memory */
    const rm_graph *earlier;   /* or NULL */
    int64_t *link_start;
    int32_t *link;
    int32_t *marks; /* per worker and node */
    int chunks;
    rm_graph *graph;
} builder;

/* Counts the links of node v into link_start[v + 2] or, once `link` exists, appends at link_start[v + 1]. */
static void list_links(const builder *b, int32_t *nodes)
{
    for (int32_t i = 0; i < b->pattern->rows->count; i++) {
        if (b->pattern->model[i] != i)
            continue;
        const int32_t count = rm_row_nodes(b->pattern, i, NULL, nodes);
        for (int32_t k = 0; k < count && count > 1; k++) {
            if (b->link)
                b->link[b->link_start[nodes[k] + 1]++] = count == 2 ? nodes[1 - k] : ~i;
            else
                b->link_start[(int64_t)nodes[k] + 2]++;
        }
    }
}

static inline int32_t add_neighbour(int32_t u, int32_t stamp, int32_t *mark, int32_t *out, int32_t count)
{
    if (mark[u] == stamp)
        return count;
    mark[u] = stamp;
    if (out)
        out[count] = u;
    return count + 1;
}

/* Counts the neighbours of v, and writes them if `out` is given. */
static inline int32_t gather(const builder *b, int32_t v, int32_t stamp, int32_t *mark, int32_t *out)
{
    const rm_pattern *pattern = b->pattern;
    int32_t count = 0;
    mark[v] = stamp;
    if (b->earlier)
        for (int64_t e = b->earlier->start[v]; e < b->earlier->start[v + 1]; e++)
            count = add_neighbour(b->earlier->adjacent[e], stamp, mark, out, count);
    for (int64_t e = b->link_start[v]; e < b->link_start[v + 1] && count < pattern->nodes - 1; e++) {
        if (b->link[e] >= 0) {
            count = add_neighbour(b->link[e], stamp, mark, out, count);
            continue;
        }
        const rm_row row = rm_rows_get(pattern->rows, ~b->link[e], NULL);
        for (int32_t k = 0; k < row.count; k++)
            count = add_neighbour(pattern->node[row.column[k]], stamp, mark, out, count);
    }
    return count;
}

static void gather_chunk(void *data, int64_t chunk, int worker)
{
    const builder *b = data;
    rm_graph *graph = b->graph;
    int32_t *mark = b->marks + (int64_t)worker * graph->nodes;
    const int32_t end = rm_chunk_start(graph->nodes, chunk + 1, b->chunks);
    for (int32_t v = rm_chunk_start(graph->nodes, chunk, b->chunks); v < end; v++) {
        if (graph->adjacent)
            gather(b, v, ~v, mark, graph->adjacent + graph->start[v]);
        else
            graph->start[v + 1] = gather(b, v, v + 1, mark, NULL);
    }
}

static int gather_all(const rm_context *context, builder *b)
{
    rm_graph *graph = b->graph;
    if (!(graph->start = rm_allocate(context, (int64_t)graph->nodes + 1, sizeof *graph->start)))
        return ROWMERGE_OUT_OF_MEMORY;
    graph->start[0] = 0;
    rm_parallel_for(context, b->chunks, gather_chunk, b);
    for (int32_t v = 0; v < graph->nodes; v++)
        graph->start[v + 1] += graph->start[v];
    if (!(graph->adjacent = rm_allocate(context, graph->start[graph->nodes], sizeof *graph->adjacent)))
        return ROWMERGE_OUT_OF_MEMORY;
    rm_parallel_for(context, b->chunks, gather_chunk, b);
    return 0;
}

static int build(const rm_context *context, const rm_pattern *pattern, const rm_graph *earlier,
                 rm_graph *graph)
{
    const int64_t n = pattern->nodes;
    *graph = (rm_graph){.nodes = pattern->nodes};
    rm_scratch scratch = {.context = context};
    builder b = {.pattern = pattern, .earlier = earlier, .graph = graph};
    b.link_start = rm_scratch_zeroed(&scratch, n + 2, sizeof *b.link_start);
    int32_t *nodes = rm_scratch_indices(&scratch, pattern->longest);
    if (!scratch.status) {
        list_links(&b, nodes);
        for (int64_t v = 0; v < n; v++)
            b.link_start[v + 2] += b.link_start[v + 1];
        b.chunks = rm_chunk_count(b.link_start[n + 1], MOST_CHUNKS);
        b.link = rm_scratch_indices(&scratch, b.link_start[n + 1]);
        const int workers = b.chunks < context->threads ? b.chunks : context->threads;
        b.marks = rm_scratch_zeroed(&scratch, workers * n, sizeof *b.marks);
    }
    int status = scratch.status;
    if (!status) {
        list_links(&b, nodes);
        status = gather_all(context, &b);
    }
    rm_scratch_release(&scratch);
    return status;
}

/* Adds the models from row *next on to `graph`. A batch is as large as the graph, which pays for the copy. */
static int add_batch(const rm_context *context, const rm_pattern *pattern, int32_t *next, rm_graph *graph)
{
    const rm_rows *rows = pattern->rows;
    const int64_t room =
        LEAST_BATCH + (int64_t)pattern->nodes + (graph->start ? graph->start[graph->nodes] : 0);
    int32_t end = *next, count = 0;
    int64_t entries = 0;
    for (; end < rows->count && entries < room; end++) {
        count += pattern->model[end] == end;
        entries += pattern->model[end] == end ? rm_row_length(rows, end) : 0;
    }
    rm_scratch scratch = {.context = context};
    rm_rows batch = {.start = rm_scratch_zeroed(&scratch, (int64_t)count + 1, sizeof(int64_t)),
                     .column = rm_scratch_indices(&scratch, entries),
                     .value = rm_scratch_take(&scratch, entries, sizeof(double))};
    rm_pattern view = *pattern;
    view.rows = &batch;
    view.model = rm_scratch_indices(&scratch, count);
    void *buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    int status = scratch.status;
    for (; *next < end && !status; ++*next) {
        if (pattern->model[*next] != *next)
            continue;
        const rm_row row = rm_rows_get(rows, *next, buffer);
        for (int32_t k = 0; k < row.count; k++)
            batch.column[batch.start[batch.count] + k] = row.column[k];
        view.model[batch.count] = batch.count;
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
    if (!(graph->weight = rm_allocate_zeroed(context, graph->nodes, sizeof *graph->weight)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        graph->weight[pattern->node[j]]++;
    return 0;
}
