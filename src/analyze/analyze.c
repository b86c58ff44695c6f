/* The analysis, step by step. docs/analysis.md gives the reasons. */
#include <math.h>

#include "analyze/dense.h"
#include "analyze/order/junction.h"
#include "analyze/order/ordering.h"
#include "analyze/tree/draft.h"
#include "base/scratch.h"
#include "base/trace.h"

/* All that follows from one choice of dense rows, up to the elimination tree. */
typedef struct {
    int32_t dense_limit;
    int ordering; /* the one asked for, then the one used */
    bool probe;   /* it was held to minimum degree */
    double share; /* of the progress: only the first elimination has one */
    rm_pattern pattern;
    rm_graph graph;
    rm_tree tree;
} elimination;

static void release_elimination(const rm_context *context, elimination *e)
{
    rm_free(context, e->pattern.original);
    rm_free(context, e->pattern.supervariable);
    rm_graph_release(context, &e->graph);
    rm_tree_release(context, &e->tree);
    *e = (elimination){0};
}

/* Names the next step for the trace, and reports the share of the progress that the last one has earned. */
static int step(const rm_context *context, double earned, const char *next)
{
    rm_trace_phase(context->trace, next);
    return rm_progress_advance(context, earned);
}

static void rename_supervariables(rm_pattern *pattern, const int32_t *name)
{
    for (int32_t j = 0; j < pattern->rows->columns; j++)
        pattern->supervariable[j] = name[pattern->supervariable[j]];
}

static int renumber_for_locality(const rm_context *context, elimination *e)
{
    if (e->graph.vertices < RM_RENUMBERED_VERTICES || rm_graph_is_local(&e->graph))
        return 0;
    const int status = rm_graph_renumber(context, &e->graph, e->tree.order, e->tree.rank);
    if (!status)
        rename_supervariables(&e->pattern, e->tree.rank);
    return status;
}

static int eliminate_in_given_order(const rm_context *context, const int32_t *given, elimination *e)
{
    const int32_t n = e->pattern.supervariables = e->pattern.rows->columns;
    const int32_t hidden = e->pattern.rows->hidden;
    const uint8_t *junction = e->pattern.rows->junction;
    int32_t next = 0;
    for (int last = 0; last <= (junction != NULL); last++) {
        for (int32_t k = 0; k < n; k++) {
            const int32_t j = k < hidden ? n - hidden + k : given ? given[k - hidden] : k - hidden;
            if (!junction || junction[j] == last)
                e->pattern.supervariable[j] = next++;
        }
    }
    e->ordering = given ? RM_ORDERING_GIVEN : RM_ORDERING_NATURAL;
    int status;
    if ((status = rm_graph_of_pattern(context, &e->pattern, &e->graph)) ||
        (status = rm_tree_allocate(context, n, &e->tree)))
        return status;
    for (int32_t k = 0; k < n; k++)
        e->tree.order[k] = e->tree.rank[k] = k;
    return rm_tree_build(context, &e->graph, &e->tree);
}

static int eliminate_with_low_fill(const rm_context *context, elimination *e)
{
    int status;
    if ((status = rm_find_supervariables(context, &e->pattern)) ||
        (status = step(context, 0.05 * e->share, "graph")) ||
        (status = rm_graph_of_pattern(context, &e->pattern, &e->graph)) ||
        (status = rm_tree_allocate(context, e->graph.vertices, &e->tree)) ||
        (status = step(context, 0.15 * e->share, "locality")) ||
        (status = renumber_for_locality(context, e)) || (status = step(context, 0.05 * e->share, "order")))
        return status;
    uint8_t *last = NULL;
    if (!(status = rm_mark_junction(context, &e->pattern, &last)))
        status = rm_order(context, &e->graph, last, 0.75 * e->share, &e->tree, &e->ordering);
    if (!status && last)
        status = rm_align_junction(context, &e->pattern, &e->graph, last, &e->tree);
    rm_free(context, last);
    return status;
}

static int eliminate(const rm_context *context, const rm_rows *rows, const int32_t *given, elimination *e)
{
    e->pattern.rows = rows;
    if (!(e->pattern.original = rm_allocate(context, rows->count, sizeof *e->pattern.original)) ||
        !(e->pattern.supervariable = rm_allocate(context, rows->columns, sizeof *e->pattern.supervariable)))
        return ROWMERGE_OUT_OF_MEMORY;
    rm_trace_phase(context->trace, "compress");
    int status = rm_find_duplicates(context, &e->pattern, e->dense_limit);
    if (status)
        return status;
    const int ordering = e->ordering = e->ordering ? e->ordering : (int)context->options.ordering;
    if (ordering == RM_ORDERING_NATURAL || ordering == RM_ORDERING_GIVEN)
        status = eliminate_in_given_order(context, ordering == RM_ORDERING_GIVEN ? given : NULL, e);
    else
        status = eliminate_with_low_fill(context, e);
    if (!status)
        rename_supervariables(&e->pattern, e->tree.rank);
    return status;
}

/* The cheapest elimination so far, among those for several limits on the length of a sparse row. */
typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const int32_t *given;
    elimination *best;
    bool probing;
    double cost;
    int tries;
    int32_t tried[5];
} contest;

/* What a block has left is never dense: the dense-row stage would take its rounding errors for a row. */
static int32_t spare_reduced_rows(const rm_rows *rows, int32_t limit)
{
    for (int32_t i = 0; limit < rows->longest && i < rows->count; i++)
        if (rows->flags[i] & RM_ROW_REDUCED && rm_row_length(rows, i) > limit)
            limit = rm_row_length(rows, i);
    return limit;
}

static int try_limit(contest *c, int32_t limit)
{
    limit = spare_reduced_rows(c->rows, limit);
    for (int k = 0; k < c->tries; k++)
        if (c->tried[k] == limit)
            return 0;
    elimination other = c->tries == 0 ? *c->best : (elimination){0};
    double cost = INFINITY;
    other.probe = c->probing || (c->tries > 0 && c->context->options.ordering == RM_ORDERING_AUTO &&
                                 c->rows->columns < RM_DISSECTED_VERTICES);
    other.ordering = other.probe ? RM_ORDERING_AMD : RM_ORDERING_AUTO;
    other.dense_limit = c->tried[c->tries++] = limit;
    int status = eliminate(c->context, c->rows, c->given, &other);
    if (!status && c->context->options.dense_rows == RM_DENSE_AUTO)
        status = rm_dense_total_cost(c->context, &other.pattern, &other.tree, limit, &cost);
    if (!status && (c->tries == 1 || cost < c->cost)) {
        const elimination dearer = *c->best;
        *c->best = other;
        c->cost = cost;
        other = dearer;
    }
    release_elimination(c->context, &other);
    return status;
}

/* Eliminates without the rows that may be to blame for the cost. */
static int try_more_dense_rows(contest *c, int32_t limit, double cost)
{
    int status = 0;
    for (int hopeful = 0; hopeful < 2 && !status; hopeful++) {
        int32_t lower;
        status =
            rm_dense_proposal(c->context, c->rows, cost < c->cost ? cost : c->cost, limit, hopeful, &lower);
        if (!status && lower < limit)
            status = try_limit(c, lower);
    }
    return status;
}

/* The graph of long rows may cost more than the whole solve without them, so it is not built in that case. */
static int find_cheapest(const rm_context *context, const rm_rows *rows, const int32_t *given, elimination *e)
{
    const int32_t limit = e->dense_limit;
    contest c = {context, rows, given, e, .cost = INFINITY};
    c.probing = context->options.ordering == RM_ORDERING_AUTO && rows->columns <= RM_PROBED_COLUMNS &&
                rm_dense_is_in_doubt(context, rows, limit);
    double least;
    int status = rm_dense_least_cost(context, rows, limit, &least);
    if (status || (status = try_more_dense_rows(&c, limit, least)) || c.cost < least ||
        (status = try_limit(&c, limit)))
        return status;
    return try_more_dense_rows(&c, limit, c.cost);
}

/* A dissection is slow on the cliques of long rows, and wasted if they turn out dense. So while that is in
 * doubt, a problem of moderate size is ordered by minimum degree alone, and so is a small one in any trial. */
static int choose_elimination(const rm_context *context, const rm_rows *rows, const int32_t *given,
                              elimination *e)
{
    int status = rm_dense_limit(context, rows, &e->dense_limit);
    if (status || (status = find_cheapest(context, rows, given, e)) || !e->probe ||
        !rm_is_worth_reordering(&e->graph, e->tree.flops))
        return status;
    elimination other = {e->dense_limit, .ordering = RM_ORDERING_ND};
    status = eliminate(context, rows, given, &other);
    if (!status && other.tree.flops < e->tree.flops) {
        const elimination dearer = *e;
        *e = other;
        other = dearer;
    }
    release_elimination(context, &other);
    return status;
}

static int make_fronts(const rm_context *context, elimination *e, rm_plan *plan)
{
    rm_draft draft = {.pattern = &e->pattern, .weight = e->tree.weight};
    int status = rm_draft_begin(context, &e->graph, &e->tree, &draft);
    if (!status && !(status = step(context, 0.08, "sink")) && context->options.row_order == RM_ROW_ORDER_AUTO)
        status = rm_draft_sink(context, &e->graph, &e->tree, &draft);
    rm_graph_release(context, &e->graph);
    if (!status && !(status = step(context, 0.07, "sort")) &&
        !(status = rm_draft_sort_rows(context, &draft)) && !(status = step(context, 0.03, "premerge")) &&
        !(status = rm_draft_premerge(context, &draft)) && !(status = step(context, 0, "plan")))
        status = rm_draft_finish(context, &draft, plan);
    rm_draft_release(context, &draft);
    return status;
}

int rm_analyze(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_plan **plan)
{
    if (!(*plan = rm_allocate_zeroed(context, 1, sizeof **plan)))
        return ROWMERGE_OUT_OF_MEMORY;
    elimination e = {.share = 0.65};
    int status;
    if ((status = choose_elimination(context, rows, given, &e)) || (status = step(context, 0, "fronts")) ||
        (status = rm_dense_list(context, rows, e.dense_limit, &(*plan)->dense_count, &(*plan)->dense_row)))
        goto done;
    (*plan)->ordering = e.ordering;
    status = make_fronts(context, &e, *plan);
done:
    release_elimination(context, &e);
    if (status || (status = step(context, 0.03, "shape")) ||
        (status = rm_plan_measure(context, rows, *plan)) || (status = rm_progress_advance(context, 0.04))) {
        rm_plan_free(context, *plan);
        *plan = NULL;
    }
    return status;
}

void rm_plan_free(const rm_context *context, rm_plan *plan)
{
    if (!plan)
        return;
    void *blocks[] = {plan->order,        plan->position,
                      plan->parent,       plan->first_pivot,
                      plan->column_start, plan->column,
                      plan->row_start,    plan->row,
                      plan->dense_row,    plan->height,
                      plan->merged,       plan->stacked,
                      plan->flops,        plan};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++)
        rm_free(context, blocks[k]);
}
