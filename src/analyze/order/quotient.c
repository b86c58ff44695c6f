/* Into the quotient graph, and out of it. */
#include "analyze/order/quotient.h"

#include <string.h>

typedef struct {
    const rm_graph *graph;
    rm_vertex_span span;
    rm_quotient *q;
    int64_t slots;
    int32_t *table; /* the halo's nodes, hashed by vertex */
} loader;

static int32_t halo_node(const loader *l, int32_t v)
{
    rm_quotient *q = l->q;
    int64_t slot = rm_first_slot((uint64_t)v * 0x9e3779b1U, l->slots);
    while (l->table[slot] >= 0 && q->vertex[l->table[slot]] != v)
        slot = slot + 1 == l->slots ? 0 : slot + 1;
    if (l->table[slot] < 0)
        q->vertex[l->table[slot] = q->halo_end++] = v;
    return l->table[slot];
}

/* Copies an element to the pool, and counts it in the `split` of its variables. */
static void copy_element(const loader *l, const int32_t *element)
{
    rm_quotient *q = l->q;
    const int32_t length = element[RM_ELEMENT_LENGTH];
    int32_t *out = q->pool + q->pool_used, inside = 0, end = length;
    for (int32_t k = 0; k < length; k++) {
        const int32_t v = element[RM_ELEMENT_MEMBERS + k], i = l->span.place[v] - l->span.first;
        if (i < q->variables)
            q->node[out[inside++] = i].split++;
        else
            out[--end] = halo_node(l, v);
    }
    q->pool_used += length;
}

/* Each list starts with room for the variable's elements. */
static void copy_neighbours(const loader *l)
{
    rm_quotient *q = l->q;
    const rm_graph *graph = l->graph;
    const int32_t *place = l->span.place, first = l->span.first, variables = q->variables;
    int32_t *list = q->list, used = 0;
    for (int32_t i = 0; i < variables; i++) {
        rm_prefetch_ahead(graph, q->vertex, i, variables);
        const int32_t v = q->vertex[i], start = used;
        int32_t degree = 0;
        used += q->node[i].split;
        for (int64_t e = graph->start[v], end = graph->start[v + 1]; e < end; e++) {
            const int32_t u = graph->adjacent[e], j = place[u] - first;
            if (j < 0)
                continue;
            list[used++] = j < variables ? j : halo_node(l, u);
            degree += graph->weight[u];
        }
        q->node[i] = (rm_node){.start = start, .length = used - start, .degree = degree};
    }
}

static void weigh_nodes(const rm_graph *graph, rm_quotient *q)
{
    for (int32_t i = 0; i < q->halo_end; i++) {
        if (i >= q->variables) {
            q->node[i] = (rm_node){0};
            q->lightest = (int32_t)rm_least(q->lightest, graph->weight[q->vertex[i]]);
        }
        q->columns += q->node[i].weight = graph->weight[q->vertex[i]];
        q->chain[i] = (rm_chain){-1, i, 1};
    }
    q->nodes = q->halo_end;
}

/* Makes a node of the element at `start` in the pool, and lists it with its variables. */
static void link_element(rm_quotient *q, const int32_t *element, int32_t start)
{
    const int32_t e = q->element[q->elements++] = q->nodes++, *member = q->pool + start;
    rm_node *node = &q->node[e];
    *node = (rm_node){.start = start, .length = element[RM_ELEMENT_LENGTH]};
    node->owner = element[RM_ELEMENT_OWNER];
    for (int32_t k = 0; k < node->length; k++) {
        node->degree += q->node[member[k]].weight;
        node->split += member[k] < q->variables;
    }
    for (int32_t k = 0; k < node->split; k++) {
        rm_node *variable = &q->node[member[k]];
        q->list[variable->start + variable->split++] = e;
        variable->degree =
            (int32_t)(rm_least((int64_t)variable->degree + node->degree, q->columns) - variable->weight);
    }
}

static void load(const loader *l, rm_elements given)
{
    rm_quotient *q = l->q;
    for (int32_t i = 0; i < q->variables; i++) {
        q->vertex[i] = l->span.order[l->span.first + i];
        q->node[i].split = 0;
    }
    for (int64_t at = 0; at < given.used; at = rm_next_element(given.word + at) - given.word)
        copy_element(l, given.word + at);
    copy_neighbours(l);
    weigh_nodes(l->graph, q);
    for (int64_t at = 0, start = 0; at < given.used; at = rm_next_element(given.word + at) - given.word) {
        link_element(q, given.word + at, (int32_t)start);
        start += given.word[at + RM_ELEMENT_LENGTH];
    }
}

/* The edges from the span to its halo. */
static int64_t count_crossings(const rm_graph *graph, rm_vertex_span span)
{
    const int32_t end = span.first + span.count;
    int64_t crossings = 0;
    for (int32_t k = span.first; k < end && span.count < graph->vertices; k++) {
        rm_prefetch_ahead(graph, span.order, k, end);
        for (int64_t e = graph->start[span.order[k]]; e < graph->start[span.order[k] + 1]; e++)
            crossings += span.place[graph->adjacent[e]] >= end;
    }
    return crossings;
}

int rm_quotient_load(rm_scratch *scratch, const rm_graph *graph, rm_vertex_span span, rm_elements given,
                     rm_quotient *q)
{
    const int64_t entries = rm_span_entries(graph, span) + given.used;
    const int64_t halo = rm_least(count_crossings(graph, span) + given.used, graph->vertices - span.count);
    int64_t elements = 0;
    for (int64_t at = 0; at < given.used; at = rm_next_element(given.word + at) - given.word)
        elements++;
    /* An element is no longer than the lists that it replaces, so those alive never exceed the entries. */
    const int64_t members = span.count + halo, room = entries + 2 * members;
    if (room + elements >= INT32_MAX)
        return rm_fail(scratch->context, ROWMERGE_OUT_OF_MEMORY,
                       "the graph of the columns has %lld edges, too many for the minimum degree ordering",
                       (long long)entries / 2);
    *q = (rm_quotient){
        .variables = span.count, .halo_end = span.count, .lightest = INT32_MAX, .pool_room = (int32_t)room};
    q->node = rm_scratch_take(scratch, members + elements, sizeof *q->node);
    q->chain = rm_scratch_take(scratch, members, sizeof *q->chain);
    q->vertex = rm_scratch_indices(scratch, members);
    q->list = rm_scratch_indices(scratch, entries);
    q->pool = rm_scratch_indices(scratch, room);
    q->element = rm_scratch_indices(scratch, span.count + elements);
    const loader l = {graph, span, q, halo + halo / 2 + 1, rm_scratch_unset(scratch, halo + halo / 2 + 1)};
    if (!scratch->status)
        load(&l, given);
    return scratch->status;
}

void rm_quotient_compact(rm_quotient *q)
{
    int32_t kept = 0;
    q->pool_used = 0;
    for (int32_t k = 0; k < q->elements; k++) {
        rm_node *element = &q->node[q->element[k]];
        if (element->mark == RM_ABSORBED)
            continue;
        memmove(q->pool + q->pool_used, q->pool + element->start, (size_t)element->length * sizeof *q->pool);
        element->start = q->pool_used;
        q->pool_used += element->length;
        q->element[kept++] = q->element[k];
    }
    q->elements = kept;
    RM_ASSERT(q->pool_room - q->pool_used >= q->halo_end);
}

/* Writes an element's words unless `out` is NULL, and returns how many they are. */
static int32_t write_element(const rm_quotient *q, const rm_node *element, int32_t *out)
{
    int32_t used = RM_ELEMENT_MEMBERS;
    for (int32_t k = 0; k < element->length; k++) {
        const int32_t i = q->pool[element->start + k];
        if (q->node[i].weight == 0)
            continue;
        for (int32_t j = i, left = q->chain[i].count; out && left > 0; j = q->chain[j].next)
            out[used + --left] = q->vertex[j];
        used += q->chain[i].count;
    }
    if (out) {
        out[RM_ELEMENT_OWNER] = element->owner;
        out[RM_ELEMENT_LENGTH] = used - RM_ELEMENT_MEMBERS;
    }
    return used;
}

static int64_t write_elements(const rm_quotient *q, int32_t *out)
{
    int64_t used = 0;
    for (int32_t k = 0; k < q->elements; k++)
        if (q->node[q->element[k]].mark != RM_ABSORBED)
            used += write_element(q, &q->node[q->element[k]], out ? out + used : NULL);
    return used;
}

int rm_quotient_export(const rm_context *context, const rm_quotient *q, rm_elements *left)
{
    *left = (rm_elements){rm_allocate(context, write_elements(q, NULL), sizeof *left->word), 0};
    if (!left->word)
        return ROWMERGE_OUT_OF_MEMORY;
    left->used = write_elements(q, left->word);
    return 0;
}

int rm_elements_join(const rm_context *context, rm_elements *to, rm_elements *from)
{
    int32_t *word = rm_reallocate(context, to->word, to->used + from->used, sizeof *word);
    if (word && from->used > 0)
        memcpy(word + to->used, from->word, (size_t)from->used * sizeof *word);
    if (word)
        *to = (rm_elements){word, to->used + from->used};
    rm_free(context, from->word);
    *from = (rm_elements){0};
    return word ? 0 : ROWMERGE_OUT_OF_MEMORY;
}
