/* A sparse orthonormal basis of R's null space.
 *
 * The null vector of a dead place is zero outside the subtree of its supernode, and stays so when it is made
 * orthogonal to the vectors of the supernodes below. So a defect that is local, such as a station held by one
 * distance, costs only its few unknowns, however many such defects there are. */
#include "solve/null_space.h"

typedef struct {
    int32_t first; /* place of its subtree */
    int32_t layer; /* dead places in its ancestors */
    int32_t spans; /* ancestors that have any */
} lineage;

static void trace_lineage(const rm_factor *factor, lineage *of)
{
    for (int32_t b = factor->supernodes - 1; b >= 0; b--) {
        const int32_t parent = factor->parent[b], dead = parent < 0 ? 0 : factor->supernode[parent].dead;
        const lineage above = parent < 0 ? (lineage){0} : of[parent];
        of[b] = (lineage){factor->supernode[b].first, above.layer + dead, above.spans + (dead > 0)};
    }
    for (int32_t b = 0; b < factor->supernodes; b++)
        if (factor->parent[b] >= 0 && of[b].first < of[factor->parent[b]].first)
            of[factor->parent[b]].first = of[b].first;
}

int rm_nested_list(const rm_context *context, const rm_basic *basic, rm_basis *basis, double *entries,
                   double *flops)
{
    const rm_factor *factor = basic->factor;
    lineage *of = rm_allocate(context, factor->supernodes, sizeof *of);
    *basis = (rm_basis){.part = rm_allocate(context, basic->dead, sizeof *basis->part)};
    const int status = of && basis->part ? 0 : ROWMERGE_OUT_OF_MEMORY;
    int32_t layers = 0;
    *entries = *flops = 0;
    if (!status)
        trace_lineage(factor, of);
    for (int32_t b = 0; b < factor->supernodes && !status; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        const int32_t k = supernode->dead, rows = supernode->first + supernode->pivots + k - of[b].first;
        if (k == 0)
            continue;
        basis->part[basis->parts++] = (rm_span){of[b].first, {rows, k, k, NULL}, of[b].layer};
        layers = of[b].layer + k > layers ? of[b].layer + k : layers;
        *entries += (double)rows * k;
        *flops +=
            rm_span_flops(rows, k) + 16.0 * rows * k * of[b].layer + 4.0 * RM_ASSEMBLY_COST * of[b].spans;
    }
    *flops += layers * rm_null_vector_flops(basic);
    rm_free(context, of);
    return status;
}

static int orthonormalize(const rm_context *context, const rm_basis *basis, const rm_span *span)
{
    const int32_t k = span->v.columns;
    const bool is_leaf = span == basis->part || span[-1].first < span->first;
    int status = 0;
    for (int round = 0; round < (is_leaf ? 1 : 2) && !status; round++) {
        for (const rm_span *below = span; below > basis->part && below[-1].first >= span->first && !status;
             below--)
            status = rm_tall_project_out(context, below[-1].v, k,
                                         span->v.value + (int64_t)(below[-1].first - span->first) * k);
        if (!status)
            status = rm_orthonormalize(context, span->v, 0, NULL);
    }
    return status;
}

int rm_nested_build(const rm_context *context, const rm_basic *basic, rm_basis *basis)
{
    int status = rm_basis_fill(context, basic, basic->dead_place, false, basis);
    for (int32_t k = 0; k < basis->parts && !status; k++)
        status = orthonormalize(context, basis, &basis->part[k]);
    return status;
}
