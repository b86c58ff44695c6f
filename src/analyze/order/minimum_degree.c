/* Minimum degree with the approximate degrees of Amestoy, Davis and Duff. As Rothberg and Eisenstat propose,
 * the pivot is the variable of least approximate fill for each of its columns.
 *
 * A step forms the pivot's element, measures how far the other elements reach outside it, and so bounds the
 * degrees of its variables. Variables with equal lists become one, and those with no neighbour outside go
 * with the pivot. The element is exactly a row of R, and the elements that it absorbs are its children. */
#include <string.h>

#include "analyze/order/quotient.h"

/* Scores to a doubling of the fill, and the one beyond all, of the variables whose degree is over the limit.
 */
enum { OCTAVE = 32, IDLE = 64 * OCTAVE };

typedef struct {
    const rm_ordering *ordering;
    rm_quotient q;
    int32_t limit;
    int32_t *halo; /* of the element that is being formed */
    int32_t *twin; /* a hash table of the element's variables, through their `next` */
    int32_t *seen, comparisons;
    int32_t step, placed;
    int64_t work;                 /* entries of lists read since the last report */
    int32_t bucket[IDLE + 1];     /* per score: its first variable */
    uint64_t used[IDLE / 64 + 1]; /* a bit for each bucket that may have one */
} greedy;

/* About the binary logarithm of x >= 1, in units of 2^-23. */
static inline int32_t rough_logarithm(float x)
{
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits - (127 << 23);
}

/* The logarithm of the fill that a variable would cause, `clique` of whose neighbours are already tied. */
static inline int32_t score(const greedy *g, int32_t degree, int32_t clique, int32_t weight)
{
    if (degree > g->limit)
        return IDLE;
    const float fill = (float)degree * (float)degree - RM_CLIQUE_CREDIT * (float)clique * (float)clique;
    const int32_t logarithm = rough_logarithm(fill + 1) - rough_logarithm((float)weight) / RM_WEIGHT_ROOT;
    return logarithm > 0 ? logarithm / ((1 << 23) / OCTAVE) : 0;
}

static inline void enqueue(greedy *g, int32_t i, uint32_t bucket)
{
    rm_node *node = g->q.node;
    const int32_t next = node[i].next = g->bucket[bucket];
    node[next < 0 ? i : next].previous = i;
    node[i].previous = ~(int32_t)bucket;
    g->bucket[bucket] = i;
    g->used[bucket / 64] |= (uint64_t)1 << bucket % 64;
}

/* The variable of the least score, or -1 if all are idle. */
static int32_t best_variable(greedy *g)
{
    for (int word = 0; word < IDLE / 64; word++) {
        for (; g->used[word]; g->used[word] &= g->used[word] - 1) {
            const int32_t i = g->bucket[64 * word + __builtin_ctzll(g->used[word])];
            if (i >= 0)
                return i;
        }
    }
    return -1;
}

static inline void dequeue(greedy *g, int32_t i)
{
    rm_node *node = g->q.node;
    const int32_t next = node[i].next, previous = node[i].previous;
    node[next < 0 ? i : next].previous = previous;
    *(previous < 0 ? &g->bucket[~previous] : &node[previous].next) = next;
}

static inline void absorb(const greedy *g, rm_node *element, int32_t pivot)
{
    element->mark = RM_ABSORBED;
    g->ordering->pivot[element->owner].parent = g->q.vertex[pivot];
}

/* Variable i goes wherever `host` goes. */
static void attach(const rm_quotient *q, int32_t host, int32_t i)
{
    rm_chain *chain = q->chain;
    chain[chain[host].last].next = i;
    chain[host].last = chain[i].last;
    chain[host].count += chain[i].count;
    q->node[host].weight += q->node[i].weight;
    q->node[i].weight = 0;
}

/* The pivot's element while it is made. */
typedef struct {
    int32_t pivot;
    int32_t *member;
    int32_t variables, halo; /* how many of each */
    int32_t columns, halo_columns, vertices;
} front;

static inline void take_members(greedy *g, const int32_t *list, int32_t count, front *f)
{
    rm_node *node = g->q.node;
    for (int32_t k = 0; k < count; k++) {
        const int32_t i = list[k], weight = node[i].weight;
        if (weight <= 0)
            continue;
        node[i].weight = -weight;
        f->columns += weight;
        if (i < g->q.variables) {
            f->member[f->variables++] = i;
            dequeue(g, i);
        } else {
            g->halo[f->halo++] = i;
            f->halo_columns += weight;
        }
    }
}

static front form_element(greedy *g, int32_t pivot)
{
    rm_quotient *q = &g->q;
    if (q->pool_room - q->pool_used < q->halo_end)
        rm_quotient_compact(q);
    front f = {pivot, .member = q->pool + q->pool_used};
    rm_node *own = &q->node[pivot];
    const int32_t *list = q->list + own->start;
    own->weight = -own->weight;
    for (int32_t k = 0; k < own->split; k++) {
        rm_node *element = &q->node[list[k]];
        if (element->mark == RM_ABSORBED)
            continue;
        take_members(g, q->pool + element->start, element->length, &f);
        absorb(g, element, pivot);
    }
    take_members(g, list + own->split, own->length - own->split, &f);
    return f;
}

/* The columns that the halo of an element shares with the pivot's. Of a long halo only a sample is read, and
 * a column is held back, so that no guess gets the element absorbed. */
static inline int32_t shared_halo(const rm_quotient *q, const rm_node *element, const front *f)
{
    const int32_t length = element->length - element->split, stride = 1 + length / RM_HALO_SAMPLES;
    int64_t columns = 0;
    for (int32_t k = element->split; k < element->length; k += stride) {
        const int32_t weight = q->node[q->pool[element->start + k]].weight;
        columns -= weight < 0 ? weight : 0;
    }
    if (stride == 1)
        return (int32_t)columns;
    return (int32_t)rm_least(rm_least(columns * stride, f->halo_columns),
                             (int64_t)(length - 1) * q->lightest);
}

static void measure_elements(greedy *g, const front *f)
{
    rm_node *node = g->q.node;
    const int32_t step = ++g->step;
    for (int32_t k = 0; k < f->variables; k++) {
        const rm_node *variable = &node[f->member[k]];
        const int32_t *list = g->q.list + variable->start, weight = variable->weight;
        for (int32_t at = 0, end = variable->split; at < end; at++) {
            rm_node *element = &node[list[at]];
            if (element->mark == RM_ABSORBED)
                continue;
            if (element->mark != step) {
                element->mark = step;
                element->outside = element->degree - (f->halo ? shared_halo(&g->q, element, f) : 0);
            }
            element->outside += weight;
        }
    }
}

/* Drops from a variable's list all that the pivot's element covers, and puts that first. At least one entry
 * goes, the one that led here. Returns the columns outside the element, and a hash in `previous`. */
static inline int64_t prune(const greedy *g, rm_node *variable, int32_t pivot)
{
    rm_node *node = g->q.node;
    int32_t *list = g->q.list + variable->start, kept = 0;
    int64_t outside = 0;
    uint32_t hash = 0;
    for (int32_t at = 0, end = variable->split; at < end; at++) {
        const int32_t e = list[at];
        if (node[e].mark == RM_ABSORBED)
            continue;
        if (node[e].outside == 0) {
            absorb(g, &node[e], pivot);
            continue;
        }
        outside += node[e].outside;
        hash += (uint32_t)e;
        list[kept++] = e;
    }
    const int32_t elements = kept;
    for (int32_t at = variable->split, end = variable->length; at < end; at++) {
        const int32_t j = list[at], weight = node[j].weight, alive = -(weight > 0);
        list[kept] = j;
        kept -= alive;
        outside += weight & alive;
        hash += (uint32_t)(j & alive);
    }
    list[kept] = list[elements];
    list[elements] = list[0];
    list[0] = pivot;
    variable->split = elements + 1;
    variable->length = kept + 1;
    variable->previous = (int32_t)(hash & INT32_MAX);
    return outside;
}

static bool have_equal_lists(greedy *g, const rm_node *a, const rm_node *b)
{
    if (a->previous != b->previous || a->length != b->length || a->split != b->split)
        return false;
    if (a->length <= 2)
        return true;
    if (g->comparisons == INT32_MAX)
        return false;
    const int32_t stamp = ++g->comparisons, *list = g->q.list;
    for (int32_t k = 1; k < a->length; k++)
        g->seen[list[a->start + k]] = stamp;
    for (int32_t k = 1; k < b->length; k++)
        if (g->seen[list[b->start + k]] != stamp)
            return false;
    return true;
}

static inline int32_t *twin_slot(const greedy *g, const rm_node *variable, int32_t slots)
{
    return &g->twin[rm_first_slot((uint64_t)variable->previous * 0x9e3779b1U, slots)];
}

/* Updates the element's variables, and keeps those that go neither with the pivot nor with a twin. */
static void update_variables(greedy *g, front *f)
{
    rm_node *node = g->q.node;
    const int32_t count = f->variables, slots = 2 * count;
    for (int32_t k = 0; k < slots; k++)
        g->twin[k] = -1;
    f->variables = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t i = f->member[k];
        g->work += node[i].length;
        const int64_t outside = prune(g, &node[i], f->pivot);
        if (outside == 0) {
            f->columns += node[i].weight;
            attach(&g->q, f->pivot, i);
            continue;
        }
        int32_t *slot = twin_slot(g, &node[i], slots), twin = *slot;
        while (twin >= 0 && !have_equal_lists(g, &node[twin], &node[i]))
            twin = node[twin].next;
        if (twin >= 0) {
            attach(&g->q, twin, i);
            continue;
        }
        node[i].degree = (int32_t)rm_least(node[i].degree, outside);
        node[i].next = *slot;
        *slot = f->member[f->variables++] = i;
    }
}

static void rescore(greedy *g, front *f)
{
    rm_quotient *q = &g->q;
    q->columns += q->node[f->pivot].weight;
    f->vertices = f->halo;
    for (int32_t k = 0; k < f->variables; k++) {
        rm_node *variable = &q->node[f->member[k]];
        const int32_t weight = variable->weight = -variable->weight;
        variable->degree = (int32_t)rm_least((int64_t)variable->degree + f->columns, q->columns) - weight;
        enqueue(g, f->member[k], score(g, variable->degree, f->columns - weight, weight));
        f->vertices += q->chain[f->member[k]].count;
    }
    for (int32_t k = 0; k < f->halo; k++) {
        const int32_t i = f->member[f->variables + k] = g->halo[k];
        q->node[i].weight = -q->node[i].weight;
    }
}

static inline void place(greedy *g, int32_t v)
{
    g->ordering->order[g->placed] = v;
    g->ordering->place[v] = g->placed++;
}

/* Writes the pivot's vertices to the order and the tree, and turns its node into the element. */
static void close_element(greedy *g, const front *f)
{
    rm_quotient *q = &g->q;
    rm_node *own = &q->node[f->pivot];
    rm_pivot row = {-1, f->vertices + q->chain[f->pivot].count, f->columns - own->weight};
    int32_t v = -1;
    for (int32_t i = f->pivot; i >= 0; i = q->chain[i].next) {
        place(g, v = q->vertex[i]);
        row.parent = q->chain[i].next < 0 ? -1 : q->vertex[q->chain[i].next];
        g->ordering->pivot[v] = row;
        row.row_vertices--;
        row.row_width -= g->ordering->graph->weight[v];
    }
    *own = (rm_node){q->pool_used, f->variables + f->halo, f->variables, .degree = f->columns};
    own->owner = v;
    q->pool_used += own->length;
    g->work += own->length + 1;
    if (own->length > 0)
        q->element[q->elements++] = f->pivot;
}

static int report(greedy *g, int32_t *reported)
{
    const double share = g->ordering->share * (g->placed - *reported);
    *reported = g->placed;
    g->work = 0;
    return rm_progress_advance(g->ordering->context, share);
}

static int eliminate(greedy *g)
{
    const rm_node *node = g->q.node;
    for (int32_t i = 0; i < g->q.variables; i++)
        enqueue(g, i, score(g, node[i].degree, 0, node[i].weight));
    int32_t reported = g->placed;
    int status = 0;
    for (const int32_t end = g->placed + g->q.variables; g->placed < end && !status;) {
        const int32_t pivot = best_variable(g);
        if (pivot < 0)
            break;
        dequeue(g, pivot);
        front f = form_element(g, pivot);
        measure_elements(g, &f);
        update_variables(g, &f);
        rescore(g, &f);
        close_element(g, &f);
        if (g->work > RM_CHUNK_STEPS)
            status = report(g, &reported);
    }
    return status ? status : report(g, &reported);
}

static void place_the_rest(greedy *g)
{
    for (int32_t i = g->bucket[IDLE]; i >= 0; i = g->q.node[i].next)
        for (int32_t j = i; j >= 0; j = g->q.chain[j].next)
            place(g, g->q.vertex[j]);
}

int rm_minimum_degree(const rm_ordering *o, rm_vertex_span *span, int32_t limit, rm_elements *elements)
{
    rm_scratch scratch = {.context = o->context};
    greedy g = {.ordering = o, .limit = limit, .placed = span->first};
    int status = rm_quotient_load(&scratch, o->graph, *span, *elements, &g.q);
    rm_free(o->context, elements->word);
    *elements = (rm_elements){0};
    if (!status) {
        memset(g.bucket, 0xff, sizeof g.bucket);
        g.halo = rm_scratch_indices(&scratch, g.q.halo_end - g.q.variables);
        g.twin = rm_scratch_indices(&scratch, 2 * (int64_t)g.q.variables);
        g.seen = rm_scratch_zeroed(&scratch, g.q.nodes, sizeof *g.seen);
        status = scratch.status ? scratch.status : eliminate(&g);
    }
    if (!status) {
        span->count = g.placed - span->first;
        place_the_rest(&g);
        status = rm_quotient_export(o->context, &g.q, elements);
    }
    rm_scratch_release(&scratch);
    return status;
}
