/* Fiduccia and Mattheyses's refinement, for vertex separators. A move takes a vertex from the separator to
 * one side, and pulls its neighbours on the other side in. A pass moves towards one side only, best gain
 * first, goes on through a stretch of losses, and then returns to the best cut it has seen. */
#include "analyze/order/separator.h"

typedef struct rm_candidate {
    uint64_t key;
    int32_t vertex;
} candidate;

typedef struct {
    const rm_graph *graph;
    rm_cut *cut;
    rm_refiner *work;
    int to, from;
    int32_t queued;
    uint32_t clock; /* the low half of a key, so that of equal gains the latest wins */
    int64_t logged; /* the log has v for a vertex that left the separator, and ~v for one that came in */
} pass;

double rm_cut_score(const int64_t weight[3])
{
    const double left = (double)weight[RM_LEFT] + 1, right = (double)weight[RM_RIGHT] + 1;
    const double share = (left > right ? left : right) / (left + right);
    const double excess = share > RM_LARGEST_SHARE ? share - RM_LARGEST_SHARE : 0;
    return ((double)weight[RM_SEPARATOR] + 0.5 + excess * excess * (left + right)) / (left * right);
}

static void sift_up(const rm_refiner *work, int32_t slot, candidate entry)
{
    for (int32_t above; slot > 0 && work->heap[above = (slot - 1) / 2].key < entry.key; slot = above) {
        work->heap[slot] = work->heap[above];
        work->slot[work->heap[slot].vertex] = slot;
    }
    work->heap[slot] = entry;
    work->slot[entry.vertex] = slot;
}

static int32_t pop(pass *p)
{
    const rm_refiner *work = p->work;
    const int32_t best = work->heap[0].vertex;
    const candidate last = work->heap[--p->queued];
    int32_t slot = 0;
    for (int64_t below; (below = 2 * (int64_t)slot + 1) < p->queued; slot = (int32_t)below) {
        below += below + 1 < p->queued && work->heap[below + 1].key > work->heap[below].key;
        if (work->heap[below].key <= last.key)
            break;
        work->heap[slot] = work->heap[below];
        work->slot[work->heap[slot].vertex] = slot;
    }
    work->heap[slot] = last;
    work->slot[last.vertex] = slot;
    return best;
}

/* The high half of a key: what moving the vertex gains, offset to stay positive. */
static void enqueue(pass *p, int32_t slot, int32_t v, int64_t offset_gain)
{
    sift_up(p->work, slot, (candidate){(uint64_t)offset_gain << 32 | p->clock++, v});
}

static void push(pass *p, int32_t v)
{
    const rm_graph *graph = p->graph;
    int64_t gain = (int64_t)INT32_MAX + graph->weight[v];
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
        gain -= p->cut->side[graph->adjacent[e]] == p->from ? graph->weight[graph->adjacent[e]] : 0;
    enqueue(p, p->queued++, v, gain);
}

static void change_side(pass *p, int32_t v, int side)
{
    p->cut->weight[p->cut->side[v]] -= p->graph->weight[v];
    p->cut->weight[side] += p->graph->weight[v];
    p->cut->side[v] = (uint8_t)side;
}

static void pull_in(pass *p, int32_t u)
{
    const rm_graph *graph = p->graph;
    change_side(p, u, RM_SEPARATOR);
    p->work->log[p->logged++] = ~u;
    for (int64_t e = graph->start[u]; e < graph->start[u + 1]; e++) {
        const int32_t v = graph->adjacent[e];
        if (p->cut->side[v] == RM_SEPARATOR) {
            const int32_t slot = p->work->slot[v];
            enqueue(p, slot, v, (int64_t)(p->work->heap[slot].key >> 32) + graph->weight[u]);
        }
    }
    push(p, u);
}

static void move(pass *p, int32_t v)
{
    const rm_graph *graph = p->graph;
    change_side(p, v, p->to);
    p->work->log[p->logged++] = v;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
        if (p->cut->side[graph->adjacent[e]] == p->from)
            pull_in(p, graph->adjacent[e]);
}

/* Undoes all but the first `kept` entries of the log, and brings the list of members up to date. */
static void roll_back(pass *p, int64_t kept)
{
    rm_refiner *work = p->work;
    while (p->logged > kept) {
        const int32_t entry = work->log[--p->logged];
        change_side(p, entry < 0 ? ~entry : entry, entry < 0 ? p->from : RM_SEPARATOR);
    }
    int32_t members = 0;
    for (int32_t k = 0; k < work->members; k++)
        if (p->cut->side[work->member[k]] == RM_SEPARATOR)
            work->member[members++] = work->member[k];
    for (int64_t k = 0; k < kept; k++)
        if (work->log[k] < 0 && p->cut->side[~work->log[k]] == RM_SEPARATOR)
            work->member[members++] = ~work->log[k];
    work->members = members;
}

static void improve_towards(const rm_graph *graph, rm_cut *cut, rm_refiner *work, int to)
{
    pass p = {.graph = graph, .cut = cut, .work = work, .to = to, .from = !to};
    for (int32_t k = 0; k < work->members; k++)
        push(&p, work->member[k]);
    const int32_t patience = work->members < RM_LEAST_PATIENCE  ? RM_LEAST_PATIENCE
                             : work->members > RM_MOST_PATIENCE ? RM_MOST_PATIENCE
                                                                : work->members;
    double best = rm_cut_score(cut->weight);
    int64_t kept = 0;
    for (int32_t idle = 0; p.queued > 0 && idle < patience; idle++) {
        move(&p, pop(&p));
        const double score = rm_cut_score(cut->weight);
        if (score < best) {
            idle = -1;
            best = score;
            kept = p.logged;
        }
    }
    roll_back(&p, kept);
}

void rm_refine_cut(const rm_graph *graph, rm_cut *cut, rm_refiner *refiner)
{
    int to = cut->weight[RM_LEFT] < cut->weight[RM_RIGHT] ? RM_LEFT : RM_RIGHT;
    for (int k = 0, failures = 0; k < RM_MOST_PASSES && failures < 2; k++, to = !to) {
        const double before = rm_cut_score(cut->weight);
        improve_towards(graph, cut, refiner, to);
        failures = rm_cut_score(cut->weight) < before * RM_LEAST_PROGRESS ? 0 : failures + 1;
    }
}

void rm_survey_cut(const rm_graph *graph, const int32_t *vertices, int32_t count, rm_cut *cut,
                   rm_refiner *refiner)
{
    int64_t right = 0, all = 0, separator = 0;
    refiner->members = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t v = vertices ? vertices[k] : k;
        all += graph->weight[v];
        right += cut->side[v] == RM_RIGHT ? graph->weight[v] : 0;
        if (cut->side[v] == RM_SEPARATOR) {
            separator += graph->weight[v];
            refiner->member[refiner->members++] = v;
        }
    }
    *cut = (rm_cut){cut->side, {all - right - separator, right, separator}};
}

rm_refiner rm_refiner_create(rm_scratch *scratch, int32_t count, int32_t *slot)
{
    return (rm_refiner){.member = rm_scratch_indices(scratch, count),
                        .log = rm_scratch_indices(scratch, 2 * (int64_t)count),
                        .slot = slot,
                        .heap = rm_scratch_take(scratch, count, sizeof(candidate))};
}
