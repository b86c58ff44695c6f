/* Vertex separators: few nodes whose removal leaves two sides of like weight with no edge between them. */
#ifndef RM_SEPARATOR_H
#define RM_SEPARATOR_H

#include "analyze/graph.h"

enum { RM_LEFT, RM_RIGHT, RM_SEPARATOR };

typedef struct {
    uint8_t *side;     /* per node */
    int64_t weight[3]; /* per side */
} rm_cut;

/* Finds a cut of a graph with at least one node, by the multilevel method; cut->side comes allocated.
 * The result depends on the graph alone. */
int rm_find_separator(const rm_context *context, const rm_graph *graph, rm_cut *cut);

/* Joins neighbours into groups of about `group_size` nodes, none heavier than `heaviest` unless it is a
 * single node. `group` receives each node's group, which is a node of `coarse`. */
int rm_coarsen(const rm_context *context, const rm_graph *graph, int group_size, int64_t heaviest,
               uint64_t seed, int32_t *group, rm_graph *coarse);

/* Workspace for refinement: each array has room for an element per node, but `log` for two. */
typedef struct {
    int32_t *member; /* the separator's nodes */
    int32_t members;
    int32_t *log, *slot;
    struct rm_candidate {
        uint64_t key;
        int32_t node;
    } * heap;
} rm_refiner;

/* Improves a valid cut by moving nodes, and sets its weights. */
void rm_refine_cut(const rm_graph *graph, rm_cut *cut, rm_refiner *refiner);

/* Lower is better: the separator's weight, raised as the sides grow unequal. */
double rm_cut_score(const int64_t weight[3]);

#endif
