/* Y, the terms of Q0 that are kept as a few columns.
 *
 * Besides the border's, these are the columns of R^-1 at loose places. A network that is held by a few weak
 * observations ends in a few tiny pivots. Left in Z, they would add the same huge amounts to all its entries,
 * and the differences that redundancy numbers need would drown. */
#include "base/blas.h"
#include "statistics/state.h"

typedef struct {
    int32_t count;
    int32_t place[RM_MOST_LOOSE];
    double pivot[RM_MOST_LOOSE]; /* ascending */
} loose_places;

static double loose_limit(const rm_factor *factor)
{
    int64_t sum = 0, count = 0;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++)
        for (int32_t i = supernode->hard; i < supernode->pivots; i++, count++)
            sum += rm_exponent(rm_pivot_size(supernode, i));
    return count ? rm_power_of_two((int)(sum / count) - RM_LOOSE_EXPONENT) : 0;
}

static void keep_if_loosest(loose_places *loose, int32_t place, double pivot)
{
    if (loose->count == RM_MOST_LOOSE && pivot >= loose->pivot[RM_MOST_LOOSE - 1])
        return;
    int32_t at = loose->count < RM_MOST_LOOSE ? loose->count++ : RM_MOST_LOOSE - 1;
    for (; at > 0 && loose->pivot[at - 1] > pivot; at--) {
        loose->pivot[at] = loose->pivot[at - 1];
        loose->place[at] = loose->place[at - 1];
    }
    loose->pivot[at] = pivot;
    loose->place[at] = place;
}

static int find_loose(const rm_context *context, const rm_statistics *statistics, loose_places *loose)
{
    const rm_factor *factor = statistics->basic->factor;
    const double limit = loose_limit(factor);
    int32_t *below = rm_allocate_zeroed(context, factor->supernodes, sizeof *below);
    if (!below)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        below[b] += supernode->pivots + supernode->dead;
        if (factor->parent[b] >= 0)
            below[factor->parent[b]] += below[b];
        for (int32_t i = 0; i < supernode->pivots && below[b] >= factor->columns / RM_MOST_SUBTREES; i++)
            if (statistics->counted[supernode->first + i] && rm_pivot_size(supernode, i) < limit)
                keep_if_loosest(loose, supernode->first + i, rm_pivot_size(supernode, i));
    }
    rm_free(context, below);
    return 0;
}

/* Puts [U, B G] in the first columns. */
static int load_border(const rm_context *context, const rm_border_terms *border, rm_tall y)
{
    const rm_tall gain = border->gain, span = border->span;
    const int64_t p = border->rows;
    const int status = rm_multiply_parallel(context, false, false, y.rows, gain.columns, p, 1, span.value,
                                            span.stride, gain.value, gain.stride, 0, y.value + p, y.stride);
    for (int64_t j = 0; j < y.rows; j++)
        memcpy(y.value + j * y.stride, span.value + j * span.stride, (size_t)p * sizeof *y.value);
    for (int64_t e = p; e < border->unknowns; e++)
        memcpy(y.value + border->place[e - p] * y.stride + p, gain.value + e * gain.stride,
               (size_t)gain.columns * sizeof *y.value);
    return status;
}

int rm_low_rank_build(const rm_context *context, rm_statistics *statistics)
{
    const rm_basic *basic = statistics->basic;
    if (statistics->y.value)
        return 0;
    loose_places loose = {0};
    int status = find_loose(context, statistics, &loose);
    if (status)
        return status;
    const int32_t columns = statistics->border.rows + statistics->border.gain.columns + loose.count;
    const int64_t n = basic->factor->columns;
    const rm_tall y = statistics->y =
        (rm_tall){n, columns, columns, rm_allocate_zeroed(context, n * columns, sizeof(double))};
    if (!y.value)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < loose.count; k++) {
        statistics->inverted[loose.place[k]] = 0;
        y.value[loose.place[k] * y.stride + columns - loose.count + k] = 1;
    }
    status = statistics->border.rows ? load_border(context, &statistics->border, y) : 0;
    if (status || (status = rm_solve_backward(context, &basic->r, columns, y.value))) {
        rm_free(context, y.value);
        statistics->y = (rm_tall){0};
        return status;
    }
    for (int64_t j = 0; j < n && columns > loose.count; j++)
        statistics->leak = rm_larger(
            statistics->leak, RM_ENTRY_ERROR * rm_largest(columns - loose.count, y.value + j * y.stride));
    return 0;
}
