/* The quotient graph of a span (George and Liu): an eliminated vertex stays as an element, which stands for
 * the clique of its neighbours, so that the graph never grows.
 *
 * Nodes are numbered from 0: the span's variables, then the halo, then the elements that came with the span.
 * A pivot's node becomes its element. The halo has no lists, so a hub in it costs nothing to keep up. */
#ifndef RM_QUOTIENT_H
#define RM_QUOTIENT_H

#include "analyze/order/minimum_degree.h"
#include "base/scratch.h"

enum { RM_ABSORBED = -1 };

/* A variable lists its elements and then its neighbours, in `list`; an element lists its variables and then
 * its halo, in `pool`. Both may still name nodes that are gone. */
typedef struct {
    int32_t start, length;
    int32_t split;  /* the length of the list's first part */
    int32_t weight; /* columns; negated while the node is in the pivot's element; 0 if gone or an element */
    int32_t degree; /* a bound on the columns of a variable's neighbours; exactly those of an element */
    int32_t mark;   /* of an element: the last step that met it, or RM_ABSORBED */
    union {
        struct {
            int32_t next, previous; /* in a variable's bucket; the first has ~bucket as `previous` */
        };
        struct {
            int32_t outside; /* columns of an element that the pivot's lacks */
            int32_t owner;   /* as in rm_elements */
        };
    };
} rm_node;

/* The vertices that a variable stands for, as a list through `next`. */
typedef struct {
    int32_t next, last, count;
} rm_chain;

typedef struct {
    int32_t variables, halo_end, nodes;
    int32_t columns;  /* of the variables and the halo that are left */
    int32_t lightest; /* the least weight in the halo */
    rm_node *node;
    rm_chain *chain; /* per variable and node of the halo */
    int32_t *vertex; /* the same */
    int32_t *list, *pool;
    int32_t pool_used, pool_room;
    int32_t *element, elements; /* in the order of the pool; some are absorbed */
} rm_quotient;

/* Takes its arrays from `scratch`. */
int rm_quotient_load(rm_scratch *scratch, const rm_graph *graph, rm_vertex_span span, rm_elements given,
                     rm_quotient *q);

/* Makes room in the pool for one more element. */
void rm_quotient_compact(rm_quotient *q);

/* The elements that are not absorbed. */
int rm_quotient_export(const rm_context *context, const rm_quotient *q, rm_elements *left);

#endif
