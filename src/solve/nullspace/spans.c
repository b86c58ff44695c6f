/* The spans of a basis, and their vectors by back substitution from the dead places. */
#include "solve/nullspace/basis.h"

/* Vectors that share a solve: enough for matrix products, unless they would take more room than R. */
enum { MOST_LAYERS = 256 };

typedef struct {
    int32_t first;   /* place of its subtree */
    int32_t largest; /* the most places in the subtree of a supernode with dead ones, here or below */
    int32_t span;    /* the smallest that holds it, counted from the last; or -1 */
} lineage;

static int32_t subtree_places(const rm_factor *factor, const lineage *of, int32_t b)
{
    const rm_supernode *supernode = &factor->supernode[b];
    return supernode->first + supernode->pivots + supernode->dead - of[b].first;
}

static void trace_lineage(const rm_factor *factor, lineage *of)
{
    for (int32_t b = 0; b < factor->supernodes; b++)
        of[b] = (lineage){factor->supernode[b].first, 0, -1};
    for (int32_t b = 0; b < factor->supernodes; b++) {
        if (factor->supernode[b].dead > 0)
            of[b].largest = subtree_places(factor, of, b);
        if (factor->parent[b] < 0)
            continue;
        lineage *parent = &of[factor->parent[b]];
        parent->first = of[b].first < parent->first ? of[b].first : parent->first;
        parent->largest = of[b].largest > parent->largest ? of[b].largest : parent->largest;
    }
}

/* From the roots down. A subtree that fills half of the span or tree around it gets no span of its own, so
 * the depth is at most log2 n, for at most twice the entries. */
static void open_spans(const rm_factor *factor, lineage *of, rm_basis *basis)
{
    basis->whole_trees = true;
    for (int32_t b = factor->supernodes - 1; b >= 0; b--) {
        const int32_t parent = factor->parent[b], dead = factor->supernode[b].dead;
        const int64_t places = subtree_places(factor, of, b);
        const rm_span *outer = parent >= 0 && of[parent].span >= 0 ? &basis->span[of[parent].span] : NULL;
        of[b].span = outer ? of[parent].span : -1;
        if (parent < 0 ? of[b].largest > 0 && 2 * (int64_t)of[b].largest >= places
                       : dead > 0 && (!outer || 2 * places < outer->v.rows)) {
            const int32_t depth = outer ? outer->depth + 1 : 0;
            of[b].span = basis->spans++;
            basis->span[of[b].span] = (rm_span){of[b].first, depth, .v = {.rows = places}};
            basis->depths = depth < basis->depths ? basis->depths : depth + 1;
            basis->whole_trees = basis->whole_trees && parent < 0;
        }
        if (dead > 0)
            basis->span[of[b].span].v.stride += dead;
    }
}

static void deal_pivots(const rm_factor *factor, const lineage *of, rm_basis *basis)
{
    int32_t *pivot = basis->pivots;
    for (rm_span *span = basis->span; span < basis->span + basis->spans; pivot += span++->v.stride)
        span->pivot = pivot;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        for (int32_t k = 0; k < supernode->dead; k++) {
            rm_span *span = &basis->span[of[b].span];
            span->pivot[span->v.columns++] = supernode->first + supernode->pivots + k - span->first;
        }
    }
    for (int32_t a = 0, z = basis->spans - 1; a < z; a++, z--) {
        const rm_span span = basis->span[a];
        basis->span[a] = basis->span[z];
        basis->span[z] = span;
    }
}

static int list_nested(const rm_context *context, const rm_factor *factor, rm_basis *basis)
{
    lineage *of = rm_allocate(context, factor->supernodes, sizeof *of);
    if (!of)
        return ROWMERGE_OUT_OF_MEMORY;
    trace_lineage(factor, of);
    open_spans(factor, of, basis);
    deal_pivots(factor, of, basis);
    rm_free(context, of);
    return 0;
}

static int list_joined(const rm_context *context, const rm_basic *basic, rm_basis *basis)
{
    const rm_border *border = &basic->border;
    const int32_t n = basic->factor->columns, nullity = rm_nullity(basic);
    uint8_t *revived = rm_allocate_zeroed(context, n, sizeof *revived);
    if (!revived)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t e = 0; e < border->revived; e++)
        revived[border->place[border->weak + e]] = 1;
    for (int32_t k = 0, count = 0; k < basic->dead; k++)
        if (!revived[basic->dead_place[k]])
            basis->pivots[count++] = basic->dead_place[k];
    rm_free(context, revived);
    basis->span[0] = (rm_span){.v = {n, nullity, .stride = nullity}, .pivot = basis->pivots};
    basis->spans = basis->depths = 1;
    basis->joined = basis->whole_trees = true;
    return 0;
}

int rm_basis_list(const rm_context *context, const rm_basic *basic, bool joined, rm_basis *basis)
{
    *basis = (rm_basis){.span = rm_allocate(context, basic->dead, sizeof *basis->span),
                        .pivots = rm_allocate(context, basic->dead, sizeof *basis->pivots)};
    if (!basis->span || !basis->pivots)
        return ROWMERGE_OUT_OF_MEMORY;
    return joined ? list_joined(context, basic, basis) : list_nested(context, basic->factor, basis);
}

int32_t rm_basis_layers(const rm_basis *basis, int32_t depth)
{
    int32_t most = 0;
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        most = span->depth == depth && span->v.columns > most ? span->v.columns : most;
    return most;
}

int rm_basis_estimate(const rm_context *context, const rm_basic *basic, bool joined, rm_basis_cost *cost)
{
    rm_basis basis;
    const int status = rm_basis_list(context, basic, joined, &basis);
    double around[32 + 1] = {0}; /* per depth: the vectors of the spans further out */
    *cost = (rm_basis_cost){0, 0};
    for (int32_t s = basis.spans - 1; s >= 0; s--) {
        const rm_span *span = &basis.span[s];
        const double rows = (double)span->v.rows, k = span->v.columns;
        around[span->depth + 1] = around[span->depth] + k;
        cost->entries += rows * k;
        cost->flops += rm_span_cost(rows, k).flops + 8 * rows * k * around[span->depth] +
                       4 * RM_ASSEMBLY_COST * span->depth;
    }
    for (int32_t depth = 0; depth < basis.depths; depth++)
        cost->flops +=
            rm_basis_layers(&basis, depth) * (4 * (double)basic->r.entries + 100.0 * basic->factor->columns);
    rm_basis_release(context, &basis);
    return status;
}

static void harvest(const rm_span *span, rm_layers layers, const double *x)
{
    const int32_t count = rm_layers_of(span, layers);
    const double *found = x + (int64_t)span->first * layers.count;
    double largest[MOST_LAYERS] = {0};
    for (int64_t i = 0; i < span->v.rows; i++)
        for (int32_t e = 0; e < count; e++)
            largest[e] = rm_larger(largest[e], fabs(found[i * layers.count + e]));
    for (int64_t i = 0; i < span->v.rows; i++) {
        for (int32_t e = 0; e < count; e++) {
            const double entry = found[i * layers.count + e];
            const bool is_noise =
                fabs(entry) < RM_NULL_VECTOR_NOISE * largest[e] && i != span->pivot[layers.from + e];
            span->v.value[i * span->v.stride + layers.from + e] = is_noise ? 0 : entry;
        }
    }
}

static int fill_layers(const rm_context *context, const rm_basic *basic, const rm_basis *basis,
                       rm_layers layers)
{
    double *x = rm_allocate_zeroed(context, (int64_t)basic->factor->columns * layers.count, sizeof *x);
    if (!x)
        return ROWMERGE_OUT_OF_MEMORY;
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        for (int32_t e = 0; e < rm_layers_of(span, layers); e++)
            x[((int64_t)span->first + span->pivot[layers.from + e]) * layers.count + e] = 1;
    const int status = basis->joined ? rm_complete_null_vectors(context, basic, layers.count, x)
                                     : rm_solve_backward(context, &basic->r, layers.count, x);
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        if (rm_layers_of(span, layers) > 0)
            harvest(span, layers, x);
    rm_free(context, x);
    return status ? status : rm_progress_advance(context, 0);
}

int rm_basis_fill(const rm_context *context, const rm_basic *basic, rm_basis *basis)
{
    int64_t entries = 0;
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++)
        entries += span->v.rows * span->v.columns;
    double *value = basis->v = rm_allocate(context, entries, sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    for (rm_span *span = basis->span; span < basis->span + basis->spans; span++) {
        span->v.value = span->k = value;
        value += span->v.rows * span->v.columns;
    }
    const int32_t batch =
        (int32_t)rm_least(MOST_LAYERS, RM_SIDES_AT_ONCE + basic->r.entries / basic->factor->columns /
                                                              RM_MOST_LANES * RM_MOST_LANES);
    int status = 0;
    for (int32_t depth = 0; depth < basis->depths; depth++) {
        const int32_t most = rm_basis_layers(basis, depth);
        for (int32_t from = 0; from < most && !status; from += batch)
            status = fill_layers(context, basic, basis,
                                 (rm_layers){depth, from, (int32_t)rm_least(most - from, batch)});
    }
    return status;
}

void rm_basis_release(const rm_context *context, rm_basis *basis)
{
    rm_free(context, basis->span);
    rm_free(context, basis->pivots);
    rm_free(context, basis->v);
    rm_free(context, basis->k);
    *basis = (rm_basis){0};
}
