/* The automatic rule for dense rows weighs two costs, in flops. A long row that stays sparse makes its
 * columns a clique, and may tie distant parts together; the first shows in its length, the second only in
 * an elimination tree. */
#include "analyze/dense.h"

static double dense_cost(double count, double columns, double entries_of_r)
{
    return count * (4 * entries_of_r + columns * (8 * count + 3 * RM_FRESH_COST));
}

static double sparse_cost(double entries_of_r, double cholesky_flops)
{
    return entries_of_r * RM_FRESH_COST + cholesky_flops * RM_MERGE_FACTOR;
}

static double clique_cost(double length)
{
    return sparse_cost(length * length / 2, length * length * length / 3);
}

/* How many unmarked rows have each length; the marked ones are counted in *marked. */
static int32_t *count_lengths(const rm_context *context, const rm_rows *rows, int32_t *marked)
{
    int32_t *count = rm_allocate_zeroed(context, (int64_t)rows->longest + 1, sizeof *count);
    *marked = 0;
    for (int32_t i = 0; count && i < rows->count; i++)
        ++*(rows->flags[i] & RM_ROW_DENSE ? marked : &count[rm_row_length(rows, i)]);
    return count;
}

int rm_dense_limit(const rm_context *context, const rm_rows *rows, int32_t *limit)
{
    const int64_t option = context->options.dense_rows;
    *limit = option >= 0 && option < rows->longest ? (int32_t)option : rows->longest;
    if (option != RM_DENSE_AUTO || clique_cost(rows->longest) <= RM_NEGLIGIBLE_FLOPS)
        return 0;
    int32_t dense, *count = count_lengths(context, rows, &dense);
    if (!count)
        return ROWMERGE_OUT_OF_MEMORY;
    const double entries = (double)rows->start[rows->count];
    double least = -1, longer_entries = 0;
    for (int32_t length = rows->longest; length >= 0; length--) {
        if (count[length] == 0 && length > 0)
            continue;
        /* R is taken to be a few times as large as the sparse rows. */
        const double clique = clique_cost(length);
        const double cost = clique + dense_cost(dense, rows->columns, 4 * (entries - longer_entries));
        if (least < 0 || cost < least) {
            least = cost;
            *limit = length;
        }
        if (length < RM_LEAST_DENSE_LENGTH)
            break;
        dense += count[length];
        longer_entries += (double)count[length] * length;
    }
    rm_free(context, count);
    return 0;
}

bool rm_dense_is_in_doubt(const rm_context *context, const rm_rows *rows, int32_t limit)
{
    return context->options.dense_rows == RM_DENSE_AUTO && limit >= RM_LEAST_DENSE_LENGTH &&
           (double)limit * rows->count >= RM_OUTLIER_RATIO * (double)rows->start[rows->count];
}

int rm_dense_proposal(const rm_context *context, const rm_rows *rows, const rm_tree *tree, int32_t limit,
                      int32_t *proposal)
{
    /* A second analysis is tried only if it could save at least half of the cost. */
    const double cost = sparse_cost(tree->entries, tree->flops);
    const double budget = cost / 2 - RM_ANALYSIS_COST * (double)rows->start[rows->count];
    *proposal = limit;
    if (context->options.dense_rows != RM_DENSE_AUTO || limit < RM_LEAST_DENSE_LENGTH ||
        cost <= RM_NEGLIGIBLE_FLOPS)
        return 0;
    int32_t dense, *count = count_lengths(context, rows, &dense);
    if (!count)
        return ROWMERGE_OUT_OF_MEMORY;
    double sparse = 0, entries = 0;
    for (int32_t length = 1; length <= rows->longest; length++) {
        dense += length > limit ? count[length] : 0;
        sparse += length > limit ? 0 : count[length];
        entries += length > limit ? 0 : (double)count[length] * length;
    }
    for (int32_t length = limit; length >= RM_LEAST_DENSE_LENGTH; length--) {
        if (count[length] == 0)
            continue;
        dense += count[length];
        sparse -= count[length];
        entries -= (double)count[length] * length;
        if (dense_cost(dense, rows->columns, entries) > budget)
            break;
        if (length * sparse >= RM_OUTLIER_RATIO * entries)
            *proposal = length - 1;
    }
    rm_free(context, count);
    return 0;
}

double rm_dense_total_cost(const rm_rows *rows, const rm_tree *tree, int32_t limit)
{
    int32_t dense = 0;
    for (int32_t i = 0; i < rows->count; i++)
        dense += rm_is_dense(rows, i, limit);
    return sparse_cost(tree->entries, tree->flops) + dense_cost(dense, rows->columns, tree->entries);
}
