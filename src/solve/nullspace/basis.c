/* Null vectors by back substitution from the dead places. Unconnected parts do not share places, so one solve
 * finds a vector in each of them. */
#include <string.h>

#include "solve/null_space.h"

/* The dead places that start the vectors, and how far a walk over the parts has come. */
typedef struct {
    const rm_basic *basic;
    const int32_t *seed;
    int32_t seeds;
    bool one_part;
    int32_t supernode, place, next_seed;
} walk;

/* Describes the next part that has vectors, but for their storage. */
static bool next_part(walk *w, rm_span *span)
{
    const rm_factor *factor = w->basic->factor;
    for (; w->supernode < factor->supernodes && w->next_seed < w->seeds; w->supernode++) {
        if (w->one_part ? w->supernode + 1 < factor->supernodes : factor->parent[w->supernode] >= 0)
            continue;
        const rm_supernode *root = &factor->supernode[w->supernode];
        const int32_t first = w->place, first_seed = w->next_seed;
        w->place = root->first + root->pivots + root->dead;
        while (w->next_seed < w->seeds && w->seed[w->next_seed] < w->place)
            w->next_seed++;
        const int32_t count = w->next_seed - first_seed;
        if (count > 0) {
            *span = (rm_span){first, {w->place - first, count, count, NULL}, 0};
            w->supernode++;
            return true;
        }
    }
    return false;
}

void rm_basis_cost(const rm_basic *basic, double *entries, double *flops)
{
    walk w = {basic, basic->dead_place, .seeds = basic->dead};
    double most = 0;
    *entries = *flops = 0;
    for (rm_span span; next_part(&w, &span);) {
        const double k = span.v.columns;
        *entries += (double)span.v.rows * k;
        *flops += rm_span_flops((double)span.v.rows, k);
        most = k > most ? k : most;
    }
    *flops += most * rm_null_vector_flops(basic);
}

/* The span's vectors that lie in the layers from .. from + count - 1. */
static void clip(const rm_span *span, int32_t from, int32_t count, int32_t *first, int32_t *end)
{
    *first = from > span->layer ? from - span->layer : 0;
    *end = from + count - span->layer < span->v.columns ? from + count - span->layer : span->v.columns;
}

static void plant_seeds(const rm_basis *basis, const int32_t *seed, int32_t from, int32_t count, double *x)
{
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; seed += span++->v.columns) {
        int32_t k, end;
        for (clip(span, from, count, &k, &end); k < end; k++)
            x[(int64_t)seed[k] * count + span->layer + k - from] = 1;
    }
}

static void harvest(const rm_basic *basic, const rm_basis *basis, int32_t from, int32_t count,
                    const double *x)
{
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++) {
        int32_t first, end;
        clip(span, from, count, &first, &end);
        if (first >= end)
            continue;
        const double *found = x + (int64_t)span->first * count + (span->layer + first - from);
        double largest[RM_SIDES_AT_ONCE] = {0};
        for (int64_t i = 0; i < span->v.rows; i++)
            for (int32_t k = 0; k < end - first; k++)
                largest[k] = rm_larger(largest[k], fabs(found[i * count + k]));
        for (int64_t i = 0; i < span->v.rows; i++) {
            const double scale = rm_scale_at(basic, span->first + i);
            for (int32_t k = 0; k < end - first; k++) {
                const double entry = found[i * count + k];
                span->v.value[i * span->v.stride + first + k] =
                    fabs(entry) < RM_NULL_VECTOR_NOISE * largest[k] ? 0 : entry * scale;
            }
        }
    }
}

/* Gives the spans storage, and returns the number of layers, or -1. */
static int32_t lay_out(const rm_context *context, rm_basis *basis)
{
    int64_t entries = 0;
    int32_t layers = 0;
    for (const rm_span *span = basis->part; span < basis->part + basis->parts; span++) {
        entries += span->v.rows * span->v.columns;
        layers = span->layer + span->v.columns > layers ? span->layer + span->v.columns : layers;
    }
    double *value = basis->storage = rm_allocate(context, entries, sizeof *value);
    for (rm_span *span = basis->part; value && span < basis->part + basis->parts; span++) {
        span->v.value = value;
        value += span->v.rows * span->v.columns;
    }
    return value ? layers : -1;
}

int rm_basis_fill(const rm_context *context, const rm_basic *basic, const int32_t *seed, bool all_rows,
                  rm_basis *basis)
{
    const int64_t n = basic->factor->columns;
    const int32_t layers = lay_out(context, basis);
    double *x = layers < 0 ? NULL
                           : rm_allocate(context, n * (layers < RM_SIDES_AT_ONCE ? layers : RM_SIDES_AT_ONCE),
                                         sizeof *x);
    int status = x ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t from = 0; from < layers && !status; from += RM_SIDES_AT_ONCE) {
        const int32_t count = layers - from < RM_SIDES_AT_ONCE ? layers - from : RM_SIDES_AT_ONCE;
        memset(x, 0, (size_t)(n * count) * sizeof *x);
        plant_seeds(basis, seed, from, count, x);
        status = all_rows ? rm_complete_null_vectors(context, basic, count, x)
                          : rm_solve_backward(context, &basic->r, count, x);
        harvest(basic, basis, from, count, x);
    }
    rm_free(context, x);
    return status;
}

static int32_t *unrevived_places(const rm_context *context, const rm_basic *basic)
{
    const rm_border *border = &basic->border;
    int32_t *seed = rm_allocate(context, basic->dead, sizeof *seed);
    for (int32_t k = 0, count = 0; seed && k < basic->dead; k++) {
        int32_t e = 0;
        while (e < border->revived && border->place[border->weak + e] != basic->dead_place[k])
            e++;
        if (e == border->revived)
            seed[count++] = basic->dead_place[k];
    }
    return seed;
}

int rm_basis_build(const rm_context *context, const rm_basic *basic, bool all_rows, rm_basis *basis)
{
    const bool coupled = all_rows && basic->border.revived > 0;
    int32_t *unrevived = coupled ? unrevived_places(context, basic) : NULL;
    walk w = {basic, coupled ? unrevived : basic->dead_place, coupled ? rm_nullity(basic) : basic->dead,
              .one_part = coupled};
    *basis = (rm_basis){.part = rm_allocate(context, w.seeds, sizeof *basis->part)};
    int status = basis->part && (unrevived || !coupled) ? 0 : ROWMERGE_OUT_OF_MEMORY;
    while (!status && next_part(&w, basis->part + basis->parts))
        basis->parts++;
    if (!status)
        status = rm_basis_fill(context, basic, w.seed, coupled, basis);
    rm_free(context, unrevived);
    for (int32_t k = 0; k < basis->parts && !status; k++)
        status = rm_orthonormalize(context, basis->part[k].v, 0, NULL);
    if (status)
        rm_basis_release(context, basis);
    return status;
}

void rm_basis_release(const rm_context *context, rm_basis *basis)
{
    rm_free(context, basis->part);
    rm_free(context, basis->storage);
    *basis = (rm_basis){0};
}
