/* Vertex separators: few vertices whose removal leaves two sides of like weight with no edge between them. */
#ifndef RM_SEPARATOR_H
#define RM_SEPARATOR_H

#include "analyze/compress/graph.h"
#include "base/scratch.h"
#include "base/trace.h"

enum { RM_LEFT, RM_RIGHT, RM_SEPARATOR, RM_OUTSIDE /* of the part that is being cut */ };

typedef struct {
    uint8_t *side;     /* per vertex */
    int64_t weight[3]; /* per side */
} rm_cut;

/* Finds a cut of a graph with at least one vertex, by the multilevel method, in haste; cut->side comes
 * allocated. The result depends on the graph alone. */
int rm_find_separator(const rm_context *context, const rm_graph *graph, rm_cut *cut);

/* What is at stake in a separator: its weight cubed, as the flops go, per entry of the graph that it cuts. */
static inline double rm_cut_stake(const rm_cut *cut, int64_t entries)
{
    const double weight = (double)cut->weight[RM_SEPARATOR];
    return weight * weight * weight / (double)(entries + 1);
}

bool rm_is_worth_retrying(double stake);

/* Replaces the cut by a more careful one, if a better is found. `tasks`: the caller is inside a team. */
int rm_retry_separator(const rm_context *context, const rm_graph *graph, bool tasks, rm_strand *strand,
                       rm_cut *cut);

/* Joins neighbours into groups of about `group_size` vertices, each a small share of the whole unless it is a
 * single vertex. `group` receives each vertex's group, which is a vertex of `coarse`. */
int rm_coarsen(const rm_context *context, const rm_graph *graph, int group_size, uint64_t seed,
               int32_t *group, rm_graph *coarse);

typedef struct {
    int32_t *member; /* the separator's vertices */
    int32_t members;
    int32_t *log, *slot;
    struct rm_candidate *heap;
} rm_refiner;

/* Workspace for refining cuts of `count` vertices. `slot` has an element per vertex of the graph; cuts of
 * different parts may share it. */
rm_refiner rm_refiner_create(rm_scratch *scratch, int32_t count, int32_t *slot);

/* Sets the weights of a cut of the given vertices (NULL for 0 .. count - 1), and lists its separator. */
void rm_survey_cut(const rm_graph *graph, const int32_t *vertices, int32_t count, rm_cut *cut,
                   rm_refiner *refiner);

/* Improves the cut that was last surveyed, by moving vertices. */
void rm_refine_cut(const rm_graph *graph, rm_cut *cut, rm_refiner *refiner);

/* Lower is better: the separator's weight, raised as the sides grow unequal. */
double rm_cut_score(const int64_t weight[3]);

#endif
