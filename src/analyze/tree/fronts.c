/* From the elimination tree to fronts: chains of supervariables with nested rows, joined further where that
 * pays. */
#include <string.h>

#include "analyze/cost.h"
#include "analyze/tree/draft.h"
#include "base/parallel.h"
#include "base/scratch.h"
#include "base/tasks.h"

/* A front in the making, kept at its last supervariable. */
typedef struct {
    int32_t pivots, pivot_supervariables;
    int32_t height;  /* own rows, and those that the children hand up */
    float effective; /* the same, as rm_effective_rows counts them */
    float waste;     /* what joining has cost it so far */
} growing;

typedef struct {
    rm_draft *draft;
    int chunks;
    char *buffers;
} lead_search;

static int find_leads(void *data, rm_chunk chunk)
{
    const lead_search *s = data;
    const rm_pattern *pattern = s->draft->pattern;
    void *buffer = s->buffers + chunk.worker * rm_rows_buffer_size(pattern->rows);
    const int32_t end = rm_chunk_start(pattern->rows->count, chunk.number + 1, s->chunks);
    for (int32_t i = rm_chunk_start(pattern->rows->count, chunk.number, s->chunks); i < end; i++) {
        if (pattern->original[i] != i)
            continue;
        const rm_row row = rm_rows_get(pattern->rows, i, buffer);
        s->draft->home[i] = rm_row_lead(row, pattern->supervariable, pattern->supervariables - 1);
    }
    return 0;
}

static int32_t update_width(const rm_tree *tree, int32_t k)
{
    return tree->row_width[k] - tree->weight[k];
}

static int32_t handed_rows(const rm_tree *tree, const growing *front, int32_t k)
{
    return rm_handed_rows(front[k].height, front[k].pivots, front[k].pivots + update_width(tree, k));
}

/* Joining puts zeros into R and reduces the child's rows at the parent's width. In return the child's
 * trapezoid is neither made nor copied. */
static double joining_cost(const growing *child, double update, double handed, double parent_width)
{
    const double added = parent_width - update, width = child->pivots + update;
    const double zeros = added * (child->pivots * RM_FILL_COST + child->height * RM_STACKED_COST);
    const double pivoting =
        2.0 * child->pivots * added * child->effective * rm_row_cost(width) / (width * width);
    const double spent = child->effective - child->pivots - rm_effective_rows(handed, update);
    const double widening = spent > 0 ? spent * (rm_row_cost(parent_width) - rm_row_cost(update)) : 0;
    return zeros + pivoting + widening - handed * parent_width * RM_STACKED_COST;
}

static void join(growing *front, int32_t *last, int32_t child, int32_t parent)
{
    front[parent].pivots += front[child].pivots;
    front[parent].pivot_supervariables += front[child].pivot_supervariables;
    front[parent].height += front[child].height;
    front[parent].effective += front[child].effective;
    last[child] = parent;
}

/* A front has no pivots on both sides of a block's junction. */
static bool may_join(const uint8_t *junction, int32_t child, int32_t parent)
{
    return !junction || junction[child] == junction[parent];
}

/* Sets last[k] to the supervariable that k joins, or to k. On entry last[k] counts the rows that start at k.
 */
static void amalgamate(const rm_context *context, const rm_tree *tree, const uint8_t *junction,
                       growing *front, int32_t *last, int32_t *top)
{
    const int64_t free_pivots = context->options.amalgamation;
    /* A supervariable that holds its parent's whole row continues in it at no cost; top[k] ends k's chain. */
    for (int32_t k = 0; k < tree->vertices; k++) {
        const int32_t parent = tree->parent[k];
        const int32_t rows = last[k];
        last[k] = k;
        front[k].pivots += tree->weight[k];
        front[k].pivot_supervariables++;
        front[k].effective += (float)rows;
        front[k].height += rows;
        if (parent >= 0 && front[parent].pivots == 0 && update_width(tree, k) == tree->row_width[parent] &&
            may_join(junction, k, parent))
            join(front, last, k, parent);
    }
    for (int32_t k = tree->vertices - 1; k >= 0; k--)
        top[k] = last[k] == k ? k : top[last[k]];
    for (int32_t k = 0; k < tree->vertices; k++) {
        if (top[k] != k || tree->parent[k] < 0)
            continue;
        const int32_t parent = top[tree->parent[k]], handed = handed_rows(tree, front, k);
        const double parent_width = (double)front[parent].pivots + update_width(tree, parent);
        /* A front is of the best size when its waste is what one more front would cost. */
        const double waste =
            front[k].waste + joining_cost(&front[k], update_width(tree, k), handed, parent_width);
        /* A front with too few rows has null vectors, which stay as small as its subtree. */
        const bool deficient = front[k].height < front[k].pivots;
        if (may_join(junction, k, parent) &&
            ((int64_t)front[k].pivots + front[parent].pivots <= free_pivots ||
             (free_pivots != 1 && waste <= RM_FRONT_COST && !deficient))) {
            join(front, last, k, parent);
            front[parent].waste += waste > 0 ? (float)waste : 0;
        } else {
            front[parent].height += handed;
            front[parent].effective += (float)rm_effective_rows(handed, update_width(tree, k));
        }
    }
}

static int number_fronts(const rm_context *context, const rm_tree *tree, const growing *front,
                         const int32_t *last, rm_draft *draft)
{
    for (int32_t k = 0; k < tree->vertices; k++)
        draft->fronts += last[k] == k;
    if (!(draft->front = rm_allocate(context, draft->fronts, sizeof *draft->front)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = tree->vertices - 1, f = draft->fronts; k >= 0; k--) {
        draft->pivot_in[k] = last[k] == k ? --f : draft->pivot_in[last[k]];
        if (last[k] == k)
            draft->front[f] =
                (rm_draft_front){.supervariables = front[k].pivot_supervariables + tree->row_vertices[k] - 1,
                                 .width = front[k].pivots + update_width(tree, k),
                                 .pivots = front[k].pivots,
                                 .parent = tree->parent[k] < 0 ? -1 : draft->pivot_in[tree->parent[k]],
                                 .handed = handed_rows(tree, front, k)};
    }
    for (int32_t f = 0; f < draft->fronts; f++) {
        draft->front[f].start = draft->listed;
        draft->listed += draft->front[f].supervariables;
        draft->front[f].supervariables = 0;
    }
    return (draft->supervariable = rm_allocate(context, draft->listed, sizeof *draft->supervariable))
               ? 0
               : ROWMERGE_OUT_OF_MEMORY;
}

typedef struct {
    const rm_graph *graph;
    const rm_tree *tree;
    rm_draft *draft;
    int32_t *front_of; /* per vertex of the graph */
    int32_t *mark;     /* per front: the last supervariable that it got */
} listing;

/* A supervariable is in every front on the way from an earlier neighbour's to its own. Those all lie below its
 * own, so subtrees are listed apart. */
static void list_boundaries(void *data, int32_t first, int32_t end, int worker)
{
    const listing l = *(const listing *)data;
    rm_draft_front *front = l.draft->front;
    int32_t *list = l.draft->supervariable;
    (void)worker;
    for (int32_t own = first; own < end; own++) {
        for (int64_t at = front[own].start; at < front[own].start + front[own].supervariables; at++) {
            const int32_t k = l.mark[own] = list[at], v = l.tree->order[k];
            rm_prefetch_ahead(l.graph, l.tree->order, k, l.tree->vertices);
            for (int64_t e = l.graph->start[v], last = l.graph->start[v + 1]; e < last; e++) {
                const int32_t other = l.front_of[l.graph->adjacent[e]];
                for (int32_t f = other < own ? other : own; l.mark[f] != k; f = front[f].parent) {
                    l.mark[f] = k;
                    list[front[f].start + front[f].supervariables++] = k;
                }
            }
        }
    }
}

static int list_supervariables(const rm_context *context, const rm_graph *graph, const rm_tree *tree,
                               rm_draft *draft)
{
    rm_scratch scratch = {.context = context};
    listing l = {graph, tree, draft, .front_of = rm_scratch_indices(&scratch, tree->vertices)};
    l.mark = rm_scratch_unset(&scratch, draft->fronts);
    int32_t *parent = rm_scratch_indices(&scratch, draft->fronts);
    double *steps = rm_scratch_take(&scratch, draft->fronts, sizeof *steps);
    int status = scratch.status;
    for (int32_t k = 0; k < tree->vertices && !status; k++) {
        rm_draft_front *front = &draft->front[l.front_of[tree->order[k]] = draft->pivot_in[k]];
        draft->supervariable[front->start + front->supervariables++] = k;
    }
    const double degree = (double)graph->start[graph->vertices] / (graph->vertices + 1.0);
    for (int32_t f = 0; f < draft->fronts && !status; f++) {
        parent[f] = draft->front[f].parent;
        steps[f] = draft->front[f].supervariables * (degree + RM_LINK_STEPS);
    }
    if (!status)
        status = rm_walk_up(context, draft->fronts, parent, steps, list_boundaries, &l);
    rm_scratch_release(&scratch);
    return status;
}

static int move_to_fronts(void *data, rm_chunk chunk)
{
    const rm_draft *draft = data;
    for (int64_t i = chunk.first; i < chunk.end; i++)
        if (draft->pattern->original[i] == i)
            draft->home[i] = draft->pivot_in[draft->home[i]];
    return 0;
}

int rm_draft_begin(const rm_context *context, const rm_graph *graph, const rm_tree *tree, rm_draft *draft)
{
    const rm_rows *rows = draft->pattern->rows;
    const int32_t *original = draft->pattern->original;
    if (!(draft->home = rm_allocate(context, rows->count, sizeof *draft->home)) ||
        !(draft->pivot_in = rm_allocate(context, tree->vertices, sizeof *draft->pivot_in)))
        return ROWMERGE_OUT_OF_MEMORY;
    rm_scratch scratch = {.context = context};
    lead_search search = {draft, rm_chunk_count(rows->start[rows->count], RM_MANY_CHUNKS),
                          rm_scratch_take(&scratch, context->threads, rm_rows_buffer_size(rows))};
    growing *front = rm_scratch_zeroed(&scratch, tree->vertices, sizeof *front);
    int32_t *last = rm_scratch_zeroed(&scratch, tree->vertices, sizeof *last);
    uint8_t *junction = NULL;
    int status = scratch.status ? scratch.status : rm_mark_junction(context, draft->pattern, &junction);
    if (!status) {
        rm_parallel_for(context, (rm_loop){search.chunks, 1, find_leads, .data = &search});
        for (int32_t i = 0; i < rows->count; i++)
            if (original[i] != RM_NO_ORIGINAL)
                last[draft->home[original[i]]]++;
        amalgamate(context, tree, junction, front, last, draft->pivot_in);
        status = number_fronts(context, tree, front, last, draft);
    }
    rm_free(context, junction);
    rm_scratch_release(&scratch);
    if (!status && !(status = list_supervariables(context, graph, tree, draft)))
        rm_parallel_for(context, (rm_loop){rows->count, RM_VECTOR_RUN, move_to_fronts, .data = draft});
    return status ? status : rm_rows_status(context, rows);
}

void rm_draft_release(const rm_context *context, rm_draft *draft)
{
    rm_free(context, draft->front);
    rm_free(context, draft->supervariable);
    rm_free(context, draft->pivot_in);
    rm_free(context, draft->home);
    rm_free(context, draft->row);
    *draft = (rm_draft){0};
}
