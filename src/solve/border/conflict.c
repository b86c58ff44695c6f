/* Dense constraints F beside the hard rows of R.
 *
 * If F^T n = R^T k for some combination n, then k^T (R x) - n^T (F x) is zero for every x. So that part of
 * the right-hand sides cannot be met, and the least weighted misfit is their projection on such vectors. */
#include "solve/basic.h"

/* Fills column `to` of the misfit basis from column `from` of the echelon form. Entries at the level of
 * rounding go, or a light row would magnify them. */
static void take_combination(const rm_basic *basic, rm_tall h, int32_t from, int32_t to)
{
    const rm_factor *factor = basic->factor;
    const rm_tall misfit = basic->conflict.misfit;
    double *entry = misfit.value + to;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        for (int32_t i = 0; i < supernode->hard; i++, entry += misfit.stride) {
            const double k = h.value[(supernode->first + i) * h.stride + from];
            *entry =
                fabs(k * supernode->r[rm_packed_offset(i, supernode->width)]) > factor->tolerance ? k : 0;
        }
    }
    for (int64_t d = 0; d < h.columns; d++, entry += misfit.stride) {
        const double n = h.value[(factor->columns + d) * h.stride + from];
        *entry = fabs(n) > factor->tolerance ? -n / basic->dense.length[d] : 0;
    }
}

static int span_misfits(const rm_context *context, rm_basic *basic, rm_tall h)
{
    rm_conflict *conflict = &basic->conflict;
    const int32_t count = h.columns - conflict->independent;
    conflict->misfit = (rm_tall){(int64_t)basic->hard + h.columns, count, count, NULL};
    conflict->misfit.value = rm_allocate(context, conflict->misfit.rows * count, sizeof(double));
    int32_t *pivot = rm_allocate(context, count, sizeof *pivot);
    int status = ROWMERGE_OUT_OF_MEMORY;
    if (conflict->misfit.value && pivot) {
        for (int32_t from = 0, to = 0; from < h.columns; from++)
            if (conflict->pivot[from] < 0)
                take_combination(basic, h, from, to++);
        /* The echelon form keeps one light row from dominating every column. */
        if (rm_echelon(context, conflict->misfit, NULL, 0, pivot) >= 0)
            status = rm_orthonormalize(context, conflict->misfit, 0, NULL);
    }
    rm_free(context, pivot);
    return status;
}

/* The constraints' columns of H^T above the identity, in which the column operations leave their
 * combinations. */
static void stack_on_identity(rm_tall h, rm_tall stack)
{
    for (int64_t j = 0; j < stack.rows; j++)
        for (int32_t d = 0; d < stack.columns; d++)
            stack.value[j * stack.stride + d] = j < h.rows ? h.value[j * h.stride + d] : j - h.rows == d;
}

int rm_conflict_find(const rm_context *context, rm_basic *basic, rm_tall h, double *worth)
{
    rm_conflict *conflict = &basic->conflict;
    const int32_t count = basic->dense.constraints;
    if (count == 0)
        return 0;
    const rm_tall stack = {h.rows + count, count, count,
                           rm_allocate(context, (h.rows + count) * count, sizeof(double))};
    conflict->pivot = rm_allocate(context, count, sizeof *conflict->pivot);
    int status = ROWMERGE_OUT_OF_MEMORY;
    if (stack.value && conflict->pivot) {
        stack_on_identity(h, stack);
        memset(worth + h.rows, 0, (size_t)count * sizeof *worth);
        conflict->independent = rm_echelon(context, stack, worth, basic->factor->tolerance, conflict->pivot);
        if (conflict->independent >= 0)
            status = conflict->independent < count ? span_misfits(context, basic, stack) : 0;
    }
    rm_free(context, stack.value);
    return status;
}

int rm_conflict_resolve(const rm_context *context, const rm_basic *basic, int32_t sides, double *c,
                        double *dense)
{
    const rm_tall misfit = basic->conflict.misfit;
    const size_t row_bytes = (size_t)sides * sizeof *c, dense_bytes = basic->dense.constraints * row_bytes;
    if (misfit.columns == 0) {
        memset(dense, 0, dense_bytes);
        return 0;
    }
    double *all = rm_allocate(context, (misfit.rows + misfit.columns) * sides, sizeof *all);
    if (!all)
        return ROWMERGE_OUT_OF_MEMORY;
    double *tail = all + (int64_t)basic->hard * sides, *small = all + misfit.rows * sides;
    for (int64_t k = 0; k < basic->hard; k++)
        memcpy(all + k * sides, c + (int64_t)basic->hard_place[k] * sides, row_bytes);
    memcpy(tail, dense, dense_bytes);
    int status = rm_tall_reduce(context, misfit, sides, all, small);
    memset(tail, 0, dense_bytes);
    if (!status)
        status = rm_tall_expand(context, misfit, sides, -1, small, all);
    for (int64_t k = 0; k < basic->hard; k++)
        memcpy(c + (int64_t)basic->hard_place[k] * sides, all + k * sides, row_bytes);
    memcpy(dense, tail, dense_bytes);
    rm_free(context, all);
    return status;
}
