/* Goes through the fronts, chunk by chunk, and puts fronts without pivots under those that gain by them. */
#include <string.h>

#include "analyze/cost.h"
#include "analyze/tree/cluster.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/scratch.h"

typedef struct {
    rm_workshop shop;
    rm_clustering *clustering;
    rm_piece *piece;
    int64_t room;
} worker_state;

typedef struct {
    rm_draft *draft;
    int32_t *row_start;           /* per front, into draft->row */
    int32_t *child_start, *child; /* per front */
    int32_t *height;
    int chunks;
    int32_t first_front[RM_SOME_CHUNKS + 1];
    rm_additions added[RM_SOME_CHUNKS];
    worker_state worker[RM_SOME_CHUNKS];
} premerging;

static void list_children(const premerging *p)
{
    const rm_draft *draft = p->draft;
    for (int32_t k = 0; k < draft->rows; k++)
        p->height[draft->home[k]]++;
    for (int32_t f = 0; f < draft->fronts; f++) {
        p->row_start[f + 1] = p->row_start[f] + p->height[f];
        if (draft->front[f].parent >= 0)
            p->child_start[(int64_t)draft->front[f].parent + 2]++;
    }
    for (int64_t f = 0; f < draft->fronts; f++)
        p->child_start[f + 2] += p->child_start[f + 1];
    for (int32_t f = 0; f < draft->fronts; f++)
        if (draft->front[f].parent >= 0)
            p->child[p->child_start[draft->front[f].parent + 1]++] = f;
}

/* Only a leaf can come after its parent, and what it hands up is already known. */
static void update_heights(const premerging *p)
{
    rm_draft_front *front = p->draft->front;
    for (int32_t f = 0; f < p->draft->fronts; f++) {
        int64_t height = p->height[f];
        for (int32_t k = p->child_start[f]; k < p->child_start[f + 1]; k++)
            height += front[p->child[k]].handed;
        p->height[f] = height < INT32_MAX ? (int32_t)height : INT32_MAX;
        front[f].handed = rm_handed_rows(height, front[f].pivots, front[f].width);
    }
}

/* The run of rows with one original that starts at place k, as tall as a stack of their own may be. */
static rm_piece own_rows(const rm_draft *draft, int32_t k, int32_t end)
{
    const int32_t *original = draft->pattern->original, i = draft->row[k];
    const int64_t limit = rm_height_limit(rm_row_length(draft->pattern->rows, i));
    rm_piece piece = {RM_OWN_ROWS, k, 1};
    while (k + piece.rows < end && piece.rows < limit && original[draft->row[k + piece.rows]] == original[i])
        piece.rows++;
    return piece;
}

static bool worth_clustering(const premerging *p, const rm_context *context, int32_t f)
{
    const double height = p->height[f], width = p->draft->front[f].width;
    const bool crowded = p->child_start[f + 1] - p->child_start[f] >= RM_CLUSTER_CHILDREN;
    return context->options.row_order == RM_ROW_ORDER_AUTO &&
           (crowded || height >= RM_CLUSTER_HEIGHT * width) &&
           height * rm_row_cost(width) >= RM_CLUSTER_FRONTS * RM_FRONT_COST;
}

static bool reserve(worker_state *w, int64_t pieces, bool clustered)
{
    rm_piece *grown = rm_grow(w->shop.context, w->piece, &w->room, pieces, sizeof *grown);
    w->piece = grown ? grown : w->piece;
    if (!grown || (clustered && !w->clustering && !(w->clustering = rm_clustering_create(&w->shop))))
        w->shop.status = ROWMERGE_OUT_OF_MEMORY;
    return !w->shop.status;
}

static void premerge_front(const premerging *p, worker_state *w, int32_t f)
{
    const rm_draft *draft = p->draft;
    const rm_draft_front *front = &draft->front[f];
    const int32_t child_end = p->child_start[f + 1], row_end = p->row_start[f + 1];
    int32_t child = p->child_start[f], row = p->row_start[f], count = 0;
    const bool clustered = worth_clustering(p, w->shop.context, f);
    if (!clustered && !rm_is_oversized(p->height[f], child_end - child, front->width))
        return;
    while ((child < child_end || row < row_end) && reserve(w, (int64_t)count + RM_CLUSTER_BATCH, clustered)) {
        rm_piece *batch = w->piece + count;
        int32_t size = 0;
        for (; size < RM_CLUSTER_BATCH && child < child_end; child++)
            batch[size++] =
                (rm_piece){.front = p->child[child], .rows = draft->front[p->child[child]].handed};
        for (; size < RM_CLUSTER_BATCH && row < row_end; row += batch[size++].rows)
            batch[size] = own_rows(draft, row, row_end);
        if (clustered)
            size = rm_cluster_pieces(w->clustering, front, batch, size);
        count += rm_bound_pieces(&w->shop, batch, size, front->width);
    }
    count = rm_bound_pieces(&w->shop, w->piece, count, front->width);
    rm_assign_pieces(&w->shop, w->piece, count, f);
}

static int premerge_chunk(void *data, rm_chunk chunk)
{
    premerging *p = data;
    worker_state *w = &p->worker[chunk.worker];
    w->shop.added = &p->added[chunk.number];
    for (int32_t f = p->first_front[chunk.number]; f < p->first_front[chunk.number + 1] && !w->shop.status;
         f++)
        premerge_front(p, w, f);
    if (!w->shop.status)
        w->shop.status = rm_progress_advance(w->shop.context, 0.1 / p->chunks);
    return 0;
}

/* The chunks have about equally many rows. */
static void cut_into_chunks(premerging *p)
{
    for (int32_t chunk = 1, f = 0; chunk < p->chunks; chunk++) {
        while (p->row_start[f] < rm_chunk_start(p->draft->rows, chunk, p->chunks))
            f++;
        p->first_front[chunk] = f;
    }
    p->first_front[p->chunks] = p->draft->fronts;
}

/* Appends a chunk's fronts to the draft. Each chunk numbered its own from `original` on. */
static void append_chunk(const premerging *p, int chunk, int32_t original)
{
    rm_draft *draft = p->draft;
    const rm_additions *added = &p->added[chunk];
    const int32_t shift = draft->fronts - original, first = p->first_front[chunk],
                  end = p->first_front[chunk + 1];
    for (int32_t k = p->row_start[first]; k < p->row_start[end]; k++)
        draft->home[k] += draft->home[k] >= original ? shift : 0;
    for (int32_t k = p->child_start[first]; k < p->child_start[end]; k++)
        draft->front[p->child[k]].parent += draft->front[p->child[k]].parent >= original ? shift : 0;
    for (int64_t k = 0; k < added->fronts; k++) {
        rm_draft_front *front = &draft->front[draft->fronts++];
        *front = added->front[k];
        front->start += draft->listed;
        front->parent += front->parent >= original ? shift : 0;
    }
    memcpy(draft->supervariable + draft->listed, added->supervariable,
           (size_t)added->listed * sizeof *added->supervariable);
    draft->listed += added->listed;
}

static int append_fronts(const rm_context *context, const premerging *p)
{
    rm_draft *draft = p->draft;
    const int32_t original = draft->fronts;
    int64_t fronts = original, listed = draft->listed;
    for (int chunk = 0; chunk < p->chunks; chunk++) {
        fronts += p->added[chunk].fronts;
        listed += p->added[chunk].listed;
    }
    if (fronts == original)
        return 0;
    if (fronts >= INT32_MAX)
        return rm_fail(context, ROWMERGE_OUT_OF_MEMORY, "the problem has too many fronts");
    rm_draft_front *front = rm_reallocate(context, draft->front, fronts, sizeof *front);
    if (!front)
        return ROWMERGE_OUT_OF_MEMORY;
    draft->front = front;
    int32_t *supervariable = rm_reallocate(context, draft->supervariable, listed, sizeof *supervariable);
    if (!supervariable)
        return ROWMERGE_OUT_OF_MEMORY;
    draft->supervariable = supervariable;
    for (int chunk = 0; chunk < p->chunks; chunk++)
        if (p->added[chunk].fronts > 0)
            append_chunk(p, chunk, original);
    return 0;
}

static void equip_workers(rm_scratch *scratch, premerging *p)
{
    const rm_pattern *pattern = p->draft->pattern;
    const int workers = p->chunks < scratch->context->threads ? p->chunks : scratch->context->threads;
    const size_t buffer_size = rm_rows_buffer_size(pattern->rows);
    char *buffers = rm_scratch_take(scratch, workers, buffer_size);
    int32_t *supervariables = rm_scratch_indices(scratch, workers * rm_padded(pattern->longest));
    int32_t *marks = rm_scratch_zeroed(scratch, workers * rm_padded(pattern->supervariables), sizeof *marks);
    for (int w = 0; w < workers && !scratch->status; w++)
        p->worker[w].shop =
            (rm_workshop){.context = scratch->context,
                          .draft = p->draft,
                          .buffer = buffers + w * buffer_size,
                          .row_supervariables = supervariables + w * rm_padded(pattern->longest),
                          .mark = marks + w * rm_padded(pattern->supervariables)};
}

int rm_draft_premerge(const rm_context *context, rm_draft *draft)
{
    const rm_rows *rows = draft->pattern->rows;
    const int64_t fronts = draft->fronts;
    rm_scratch scratch = {.context = context};
    premerging p = {.draft = draft, .chunks = rm_chunk_count(rows->start[rows->count], RM_SOME_CHUNKS)};
    p.row_start = rm_scratch_zeroed(&scratch, fronts + 1, sizeof *p.row_start);
    p.child_start = rm_scratch_zeroed(&scratch, fronts + 2, sizeof *p.child_start);
    p.child = rm_scratch_indices(&scratch, fronts);
    p.height = rm_scratch_zeroed(&scratch, fronts, sizeof *p.height);
    equip_workers(&scratch, &p);
    int status = scratch.status;
    if (!status) {
        list_children(&p);
        update_heights(&p);
        cut_into_chunks(&p);
        rm_parallel_for(context, (rm_loop){p.chunks, 1, premerge_chunk, .data = &p});
    }
    for (int w = 0; w < RM_SOME_CHUNKS; w++) {
        status = status ? status : p.worker[w].shop.status;
        rm_clustering_free(context, p.worker[w].clustering);
        rm_free(context, p.worker[w].piece);
    }
    if (!status && !(status = rm_rows_status(context, rows)))
        status = append_fronts(context, &p);
    for (int chunk = 0; chunk < p.chunks; chunk++) {
        rm_free(context, p.added[chunk].front);
        rm_free(context, p.added[chunk].supervariable);
    }
    rm_scratch_release(&scratch);
    return status;
}
