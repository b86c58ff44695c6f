/* Björck's stages 1 to 4. The sparse constraints and equations (1 and 3) share one factorization. */
#include "solve/basic.h"

#include <string.h>

#include "base/parallel.h"
#include "base/trace.h"
#include "solve/check.h"

static int classify_places(const rm_context *context, rm_basic *basic)
{
    const rm_factor *factor = basic->factor;
    const rm_supernode *end = factor->supernode + factor->supernodes;
    for (const rm_supernode *supernode = factor->supernode; supernode < end; supernode++) {
        basic->hard += supernode->hard;
        basic->dead += supernode->dead;
    }
    basic->kind = rm_allocate_zeroed(context, factor->columns, sizeof *basic->kind);
    int32_t *hard = basic->hard_place = rm_allocate(context, basic->hard, sizeof *hard);
    int32_t *dead = basic->dead_place = rm_allocate(context, basic->dead, sizeof *dead);
    if (!basic->kind || !hard || !dead)
        return ROWMERGE_OUT_OF_MEMORY;
    for (const rm_supernode *supernode = factor->supernode; supernode < end && basic->hard + basic->dead > 0;
         supernode++) {
        for (int32_t j = 0; j < supernode->hard; j++)
            basic->kind[ *hard++ = supernode->first + j] = RM_HARD;
        for (int32_t j = 0; j < supernode->dead; j++)
            basic->kind[ *dead++ = supernode->first + supernode->pivots + j] = RM_DEAD;
    }
    return 0;
}

static int place_scales(void *data, rm_chunk chunk)
{
    const rm_basic *basic = data;
    for (int64_t j = chunk.first; j < chunk.end; j++)
        basic->scale[j] = basic->factor->scale[basic->factor->order[j]];
    return 0;
}

static void gather_facts(rm_basic *basic, bool confirmed)
{
    const rm_factor *factor = basic->factor;
    RM_ASSERT(basic->border.revived <= basic->dead &&
              basic->conflict.independent <= basic->dense.constraints);
    basic->facts = (rm_solver_facts){.rank = factor->columns - rm_nullity(basic),
                                     .constraint_rank = basic->hard + basic->conflict.independent,
                                     .dense_rows = factor->dense_count,
                                     .delayed_columns = factor->delayed,
                                     .nnz_r = basic->r.entries,
                                     .threads = 1,
                                     .flops = factor->flops,
                                     .givens_share = factor->givens_share,
                                     .rank_doubtful = !confirmed || factor->margin < RM_DOUBTFUL_MARGIN};
}

/* Stages 2 and 4, which settle the rank. Takes the factor, even on failure. */
static int add_dense_rows(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_basic **made,
                          bool *confirmed)
{
    rm_basic *basic = *made = rm_allocate_zeroed(context, 1, sizeof *basic);
    if (!basic) {
        rm_factor_free(context, factor);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    basic->factor = factor;
    rm_trace_phase(context->trace, "dense rows");
    basic->scale = rm_allocate(context, factor->columns, sizeof *basic->scale);
    int status =
        basic->scale
            ? rm_parallel_for(context, (rm_loop){factor->columns, RM_VECTOR_RUN, place_scales, .data = basic})
            : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_triangular_init(context, factor, &basic->r);
    if (!status)
        status = classify_places(context, basic);
    if (!status)
        status = rm_dense_rows_find(context, rows, basic);
    if (!status)
        status = rm_border_build(context, rows, basic);
    if (!status)
        status = rm_confirm_null_space(context, rows, basic, confirmed);
    if (!status)
        gather_facts(basic, *confirmed);
    return status;
}

static int discard_on_failure(const rm_context *context, int status, rm_basic **basic)
{
    if (status) {
        rm_basic_free(context, *basic);
        *basic = NULL;
    }
    return status;
}

int rm_basic_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int class_spread,
                    rm_terms terms, rm_basic **basic)
{
    rm_scales scales;
    rm_factor_needs needs;
    rm_factor *factor = NULL;
    bool confirmed = true;
    *basic = NULL;
    /* The factorization and the dense rows share the stage's progress by their costs. */
    const double dense_cost = rm_border_cost(rows, plan);
    const double cost = 1 + dense_cost + plan->total_flops + RM_FILL_COST * (double)plan->nnz_r;
    rm_context sparse = *context, dense = *context;
    sparse.progress_weight *= 1 - dense_cost / cost;
    dense.share_per_flop = 1 / cost;
    rm_trace_phase(context->trace, "scale");
    int status = (terms.hasty ? rm_scales_guess : rm_scales_find)(context, rows, class_spread, &scales);
    terms.budget = rm_factor_budget(rows, &scales, terms.budget);
    if (!status)
        status = rm_factor_create(&sparse, rows, plan, &scales, terms, &needs, &factor);
    const int64_t predicted = status ? 0 : rm_total_bytes(context, rows, plan, &scales, needs);
    const bool has_wide_class = scales.spread > RM_NARROW_CLASS, hasty = scales.hasty;
    rm_scales_release(context, &scales);
    if (!status)
        status = add_dense_rows(&dense, rows, factor, basic, &confirmed);
    if (!status) {
        (*basic)->hasty = hasty;
        (*basic)->facts.threads = needs.threads;
        (*basic)->facts.predicted_bytes = predicted;
        (*basic)->wants_narrow_classes = !confirmed && has_wide_class;
    }
    return discard_on_failure(context, status, basic);
}

int rm_basic_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_basic **basic)
{
    bool confirmed;
    return discard_on_failure(context, add_dense_rows(context, rows, factor, basic, &confirmed), basic);
}

rm_context rm_inner_context(const rm_context *context)
{
    rm_context inner = *context;
    inner.trace = NULL;
    inner.progress_weight = 0;
    inner.options.ordering = RM_ORDERING_AUTO;
    inner.options.row_order = RM_ROW_ORDER_AUTO;
    inner.options.refine = inner.options.keep_q = 0;
    inner.options.tolerance = -1;
    inner.options.absolute_tolerance = 0;
    return inner;
}

void rm_basic_free(const rm_context *context, rm_basic *basic)
{
    if (!basic)
        return;
    rm_border_release(context, basic);
    rm_free(context, basic->dense.row);
    rm_free(context, basic->dense.length);
    rm_free(context, basic->scale);
    rm_free(context, basic->kind);
    rm_free(context, basic->hard_place);
    rm_free(context, basic->dead_place);
    rm_triangular_release(context, &basic->r);
    rm_factor_free(context, basic->factor);
    rm_free(context, basic);
}

/* The coupling of a revived place is zero with all others, and 1 with itself. */
static int revive(const rm_context *context, const rm_basic *basic, int64_t count, double *x)
{
    const rm_border *border = &basic->border;
    const int32_t *revived = border->place + border->weak;
    double *w = rm_allocate(context, (basic->dead + border->revived) * count, sizeof *w);
    if (!w)
        return ROWMERGE_OUT_OF_MEMORY;
    double *seen = w + basic->dead * count;
    for (int32_t e = 0; e < border->revived; e++)
        memset(x + revived[e] * count, 0, (size_t)count * sizeof *x);
    for (int64_t k = 0; k < basic->dead; k++)
        memcpy(w + k * count, x + basic->dead_place[k] * count, (size_t)count * sizeof *x);
    const int status = rm_tall_reduce(context, border->coupling, (int32_t)count, w, seen);
    for (int64_t e = 0; e < border->revived && !status; e++)
        context->kernels->add_multiple(count, -1, seen + e * count, x + revived[e] * count);
    rm_free(context, w);
    return status;
}

int rm_complete_null_vectors(const rm_context *context, const rm_basic *basic, int32_t count, double *x)
{
    const int status = basic->border.revived ? revive(context, basic, count, x) : 0;
    return status ? status : rm_solve_backward(context, &basic->r, count, x);
}
