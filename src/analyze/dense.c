/* The automatic rule for dense rows weighs two costs, in flops. A long row that stays sparse makes its
 * columns a clique, and may tie distant parts together; the first shows in its length, the second only in
 * an elimination tree. */
#include "analyze/dense.h"

#include "analyze/reach.h"
#include "base/numbers.h"

double rm_dense_stage_cost(rm_dense_stage s)
{
    const double shared = 3 * s.rows * s.entries_of_r + 2.5 * pow(s.rows, 3) + 5 * pow(s.constraints, 3);
    if (s.entries_of_h > (double)rm_dense_sparse_limit((int64_t)s.columns, (int64_t)s.rows))
        return shared + s.rows * s.columns * (3 * s.rows + 3 * RM_FRESH_COST);
    return shared + s.rows * s.columns * RM_STACKED_COST + s.entries_of_h * (2 * s.rows + 5 * RM_FRESH_COST);
}

static double sparse_cost(double entries_of_r, double cholesky_flops)
{
    return entries_of_r * RM_FILL_COST + cholesky_flops * RM_MERGE_FACTOR;
}

static double clique_cost(double length)
{
    return sparse_cost(length * length / 2, length * length * length / 3);
}

typedef struct {
    double rows, constraints, entries;
} tally;

static void add(tally *sum, tally part, double sign)
{
    *sum = (tally){sum->rows + sign * part.rows, sum->constraints + sign * part.constraints,
                   sum->entries + sign * part.entries};
}

/* The rows on both sides of a limit. */
typedef struct {
    tally dense, sparse;
    tally *of_length; /* the sparse ones */
} census;

static int take_census(const rm_context *context, const rm_rows *rows, int32_t limit, census *c)
{
    *c = (census){.of_length = rm_allocate_zeroed(context, (int64_t)limit + 1, sizeof *c->of_length)};
    if (!c->of_length)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count; i++) {
        const int32_t length = rm_row_length(rows, i);
        if (length > 0)
            add(rm_is_dense(rows, i, limit) ? &c->dense : &c->of_length[length],
                (tally){1, rm_rows_is_constraint(rows, i), length}, 1);
    }
    for (int32_t length = 1; length <= limit; length++)
        add(&c->sparse, c->of_length[length], 1);
    return 0;
}

static void set_aside(census *c, int32_t length)
{
    add(&c->dense, c->of_length[length], 1);
    add(&c->sparse, c->of_length[length], -1);
}

/* Without a tree, R is taken to be a few times as large as the sparse rows. */
static double guess_stage_cost(const rm_rows *rows, const census *c, bool hopeful)
{
    return rm_dense_stage_cost((rm_dense_stage){c->dense.rows, c->dense.constraints, rows->columns,
                                                4 * c->sparse.entries,
                                                hopeful ? c->dense.entries : INFINITY});
}

int rm_dense_limit(const rm_context *context, const rm_rows *rows, int32_t *limit)
{
    const int64_t option = context->options.dense_rows;
    *limit = option >= 0 && option < rows->longest ? (int32_t)option : rows->longest;
    if (option != RM_DENSE_AUTO || clique_cost(rows->longest) <= RM_NEGLIGIBLE_FLOPS)
        return 0;
    census c;
    const int status = take_census(context, rows, rows->longest, &c);
    double least = INFINITY;
    for (int32_t length = rows->longest; length >= 0 && !status; length--) {
        if (c.of_length[length].rows == 0 && length > 0)
            continue;
        const double cost = clique_cost(length) + guess_stage_cost(rows, &c, false);
        if (cost < least) {
            least = cost;
            *limit = length;
        }
        if (length < RM_LONG_ROW)
            break;
        set_aside(&c, length);
    }
    rm_free(context, c.of_length);
    return status;
}

bool rm_dense_is_in_doubt(const rm_context *context, const rm_rows *rows, int32_t limit)
{
    return context->options.dense_rows == RM_DENSE_AUTO && limit >= RM_LONG_ROW &&
           (double)limit * rows->count >= RM_OUTLIER_RATIO * (double)rows->start[rows->count];
}

static double analysis_cost(const rm_rows *rows)
{
    return RM_ANALYSIS_COST * (double)rows->start[rows->count];
}

/* R holds the graph, and its flops are least if all its rows are of one length. */
static double graph_cost(double edges, double columns)
{
    return sparse_cost(edges, edges * edges / columns) + edges * RM_ANALYSIS_COST;
}

int rm_dense_least_cost(const rm_context *context, const rm_rows *rows, int32_t limit, double *cost)
{
    double edges = 0;
    *cost = 0;
    if (context->options.dense_rows != RM_DENSE_AUTO || limit < RM_LONG_ROW)
        return 0;
    for (int32_t i = 0; i < rows->count; i++)
        edges += rm_is_dense(rows, i, limit) ? 0 : pow(rm_row_length(rows, i), 2) / 2;
    edges = rm_smaller(edges, pow(rows->columns, 2) / 2);
    if (graph_cost(edges, rows->columns) <= RM_NEGLIGIBLE_FLOPS + RM_CHEAP_TRIAL * analysis_cost(rows))
        return 0;
    const int status = rm_estimate_edges(context, rows, limit, &edges);
    *cost = rm_larger(clique_cost(limit), graph_cost(edges, rows->columns));
    return status;
}

int rm_dense_proposal(const rm_context *context, const rm_rows *rows, double cost, int32_t limit,
                      bool hopeful, int32_t *proposal)
{
    /* A trial must be able to save half of the cost. One that will more likely fail must be cheap. */
    const double budget = cost / 2 - analysis_cost(rows);
    const int32_t shortest = hopeful ? RM_LEAST_DENSE_LENGTH : RM_LONG_ROW;
    *proposal = limit;
    if (context->options.dense_rows != RM_DENSE_AUTO || limit < shortest || cost <= RM_NEGLIGIBLE_FLOPS ||
        (hopeful && cost < RM_CHEAP_TRIAL * analysis_cost(rows)))
        return 0;
    census c;
    const int status = take_census(context, rows, limit, &c);
    for (int32_t length = limit; length >= shortest && !status; length--) {
        if (c.of_length[length].rows == 0)
            continue;
        set_aside(&c, length);
        if (guess_stage_cost(rows, &c, hopeful) <= budget &&
            length * c.sparse.rows >= (hopeful ? RM_HOPEFUL_RATIO : RM_OUTLIER_RATIO) * c.sparse.entries)
            *proposal = length - 1;
    }
    rm_free(context, c.of_length);
    return status;
}

int rm_dense_total_cost(const rm_context *context, const rm_pattern *pattern, const rm_tree *tree,
                        int32_t limit, double *cost)
{
    const rm_rows *rows = pattern->rows;
    rm_dense_stage stage = {.columns = rows->columns, .entries_of_r = tree->entries};
    int32_t count = 0, *row = NULL;
    int status = rm_dense_list(context, rows, limit, &count, &row);
    for (int32_t k = 0; k < count && !status; k++)
        stage.constraints += rm_rows_is_constraint(rows, row[k]);
    stage.rows = count;
    const rm_forest forest = {tree->vertices, pattern->supervariable, tree->parent, tree->weight};
    if (!status)
        status = rm_count_reach(context, rows, count, row, forest, &stage.entries_of_h);
    *cost = sparse_cost(tree->entries, tree->flops) + rm_dense_stage_cost(stage);
    rm_free(context, row);
    return status;
}

int rm_dense_list(const rm_context *context, const rm_rows *rows, int32_t limit, int32_t *count,
                  int32_t **row)
{
    *count = 0;
    for (int32_t i = 0; i < rows->count; i++)
        *count += rm_is_dense(rows, i, limit);
    if (!(*row = rm_allocate(context, *count, sizeof **row)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0, k = 0; k < *count; i++)
        if (rm_is_dense(rows, i, limit))
            (*row)[k++] = i;
    return 0;
}
