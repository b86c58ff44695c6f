/* Björck's five stages. The sparse constraints and equations (1 and 3) share one factorization. */
#include "solve/state.h"

#include "base/trace.h"
#include "kernels.h"
#include "problem/pass.h"

/* The rank is in doubt when a pivot was accepted within this factor of its threshold. */
static const double doubtful_margin = 10;
/* Up to this many unknowns a full R takes a few seconds at most, and is the remedy for fragile dense rows. */
enum { MOST_DENSE_COLUMNS = 3000 };

static int classify_places(const rm_context *context, rm_solver *solver)
{
    const rm_factor *factor = solver->factor;
    const rm_supernode *end = factor->supernode + factor->supernodes;
    for (const rm_supernode *supernode = factor->supernode; supernode < end; supernode++) {
        solver->hard += supernode->hard;
        solver->dead += supernode->dead;
    }
    solver->kind = rm_allocate_zeroed(context, factor->columns, sizeof *solver->kind);
    int32_t *hard = solver->hard_place = rm_allocate(context, solver->hard, sizeof *hard);
    int32_t *dead = solver->dead_place = rm_allocate(context, solver->dead, sizeof *dead);
    if (!solver->kind || !hard || !dead)
        return ROWMERGE_OUT_OF_MEMORY;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < end && solver->hard + solver->dead > 0; supernode++) {
        for (int32_t j = 0; j < supernode->hard; j++)
            solver->kind[ *hard++ = supernode->first + j] = RM_HARD;
        for (int32_t j = 0; j < supernode->dead; j++)
            solver->kind[ *dead++ = supernode->first + supernode->pivots + j] = RM_DEAD;
    }
    return 0;
}

static void gather_facts(rm_solver *solver, bool confirmed)
{
    const rm_factor *factor = solver->factor;
    solver->facts = (rm_solver_facts){.rank = factor->columns - rm_nullity(solver),
                                      .constraint_rank = solver->hard + solver->conflict.independent,
                                      .dense_rows = factor->dense_count,
                                      .delayed_columns = factor->delayed,
                                      .nnz_r = solver->r.entries,
                                      .threads = 1,
                                      .flops = factor->flops,
                                      .rank_doubtful = !confirmed || factor->margin < doubtful_margin,
                                      .has_q = factor->stored_q != NULL};
}

/* Stages 2 and 4, which settle the rank. Takes the factor, even on failure. */
static int add_dense_rows(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **made,
                          bool *confirmed)
{
    rm_solver *solver = *made = rm_allocate_zeroed(context, 1, sizeof *solver);
    if (!solver) {
        rm_factor_free(context, factor);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    solver->factor = factor;
    rm_trace_phase(context->trace, "dense rows");
    int status = rm_triangular_init(context, factor, &solver->r);
    if (!status)
        status = classify_places(context, solver);
    if (!status)
        status = rm_dense_rows_find(context, rows, solver);
    if (!status)
        status = rm_border_build(context, rows, solver);
    if (!status)
        status = rm_confirm_null_space(context, rows, solver, confirmed);
    if (!status)
        gather_facts(solver, *confirmed);
    return status;
}

static int discard_on_failure(const rm_context *context, int status, rm_solver **solver)
{
    if (status) {
        rm_solver_free(context, *solver);
        *solver = NULL;
    }
    return status;
}

/* Stage 5 and the condition. */
static int complete(const rm_context *context, const rm_rows *rows, int status, rm_solver **solver)
{
    rm_trace_phase(context->trace, "least norm");
    if (!status)
        status = rm_least_norm_build(context, rows, *solver);
    rm_trace_phase(context->trace, "condition");
    if (!status)
        status = rm_estimate_condition(context, *solver);
    if (!status)
        status = rm_test_fragility(context, rows, *solver);
    rm_trace_phase(context->trace, NULL);
    return discard_on_failure(context, status, solver);
}

/* The most that the stages after the factorization hold at once beside the factor, for a full rank. */
static int64_t solving_bytes(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                             const rm_scales *scales)
{
    const int64_t n = plan->columns, p = plan->dense_count, sides = rows->sides, real = sizeof(double);
    const int64_t gradients = 2 * n * rm_pass_chunks(rows), forward = n * context->threads / 2 + n / 4;
    int64_t residuals = gradients > forward ? gradients : forward;
    if (rm_scales_are_stiff(scales) || context->options.keep_q)
        residuals = residuals > 2 * (int64_t)rows->count ? residuals : 2 * (int64_t)rows->count;
    const int64_t solving = n + (n * (rows->constraints ? 5 : 4) + residuals) * sides;
    const int64_t transforming =
        p ? forward + 3 * n + n * (rows->constraints < p ? rows->constraints : p) : 0;
    const int64_t border = p ? n * (p + RM_PROBES) + 40 * p * p : 0;
    return ((solving > transforming ? solving : transforming) + border) * real + n +
           rows->constraints * (int64_t)sizeof(int32_t) + RM_FEW_CHUNKS * (int64_t)rm_rows_buffer_size(rows);
}

static int64_t scales_bytes(const rm_rows *rows, const rm_scales *scales)
{
    return rows->columns * (int64_t)sizeof *scales->column + (scales->weight_class ? rows->count : 0);
}

static int64_t total_bytes(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                           const rm_scales *scales, rm_factor_needs needs)
{
    /* The headers of some sixty blocks, and the small arrays that are not counted one by one. */
    const int64_t small_blocks = (64 + 4 * (int64_t)needs.threads) * RM_BLOCK_OVERHEAD;
    const int64_t factoring = needs.peak_bytes + scales_bytes(rows, scales);
    const int64_t solving = needs.kept_bytes + solving_bytes(context, rows, plan, scales);
    const int64_t larger = factoring > solving ? factoring : solving;
    return larger + larger / 64 + small_blocks;
}

static int64_t factor_budget(const rm_rows *rows, const rm_scales *scales, int64_t budget)
{
    const int64_t left = budget - budget / 32 - scales_bytes(rows, scales);
    return budget == 0 ? 0 : left > 0 ? left : 1;
}

int rm_solver_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                      int64_t *bytes)
{
    rm_scales scales;
    rm_factor_needs needs;
    int status = rm_scales_find(context, rows, RM_WIDE_CLASS, &scales);
    if (!status)
        status =
            rm_factor_predict(context, rows, plan, &scales, factor_budget(rows, &scales, budget), &needs);
    if (!status)
        *bytes = total_bytes(context, rows, plan, &scales, needs);
    rm_scales_release(context, &scales);
    return status;
}

/* `again` is set when the rows did not confirm the rank and narrower classes might find another. */
static int factor_rows(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                       int class_spread, rm_solver **solver, bool *again)
{
    rm_scales scales;
    rm_factor_needs needs;
    rm_factor *factor = NULL;
    bool confirmed = true;
    *solver = NULL;
    rm_trace_phase(context->trace, "scale");
    int status = rm_scales_find(context, rows, class_spread, &scales);
    if (!status)
        status = rm_factor_create(context, rows, plan, &scales, factor_budget(rows, &scales, budget), &needs,
                                  &factor);
    const int64_t predicted = status ? 0 : total_bytes(context, rows, plan, &scales, needs);
    const bool has_wide_class = scales.spread > RM_NARROW_CLASS;
    rm_scales_release(context, &scales);
    if (!status)
        status = add_dense_rows(context, rows, factor, solver, &confirmed);
    if (!status) {
        (*solver)->facts.threads = needs.threads;
        (*solver)->facts.predicted_bytes = predicted;
    }
    *again = !status && !confirmed && has_wide_class;
    return status;
}

static int factor_until_confirmed(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                                  int64_t budget, rm_solver **solver)
{
    bool again;
    const int status = factor_rows(context, rows, plan, budget, RM_WIDE_CLASS, solver, &again);
    if (!again)
        return status;
    rm_solver_free(context, *solver);
    return factor_rows(context, rows, plan, budget, RM_NARROW_CLASS, solver, &again);
}

/* Replaces the solver by one that has the dense rows in R. */
static int merge_dense_rows(const rm_context *context, const rm_rows *rows, int64_t budget,
                            rm_solver **solver)
{
    rm_context merging = *context;
    merging.progress = NULL;
    merging.trace = NULL;
    merging.options.ordering = RM_ORDERING_AMD;
    merging.options.dense_rows = RM_DENSE_NONE;
    rm_rows unmarked = *rows;
    rm_plan *plan = NULL;
    rm_solver_free(context, *solver);
    *solver = NULL;
    unmarked.flags = rm_allocate(context, rows->count, sizeof *unmarked.flags);
    for (int32_t i = 0; unmarked.flags && i < rows->count; i++)
        unmarked.flags[i] = rows->flags[i] & ~RM_ROW_DENSE;
    int status = unmarked.flags ? rm_analyze(&merging, &unmarked, NULL, &plan) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = factor_until_confirmed(&merging, &unmarked, plan, budget, solver);
    rm_plan_free(context, plan);
    rm_free(context, unmarked.flags);
    return complete(context, rows, status, solver);
}

int rm_solver_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                     rm_solver **solver)
{
    const int status =
        complete(context, rows, factor_until_confirmed(context, rows, plan, budget, solver), solver);
    if (status || !(*solver)->fragile || rows->columns > MOST_DENSE_COLUMNS)
        return status;
    return merge_dense_rows(context, rows, budget, solver);
}

int rm_solver_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **solver)
{
    bool confirmed;
    return complete(context, rows, add_dense_rows(context, rows, factor, solver, &confirmed), solver);
}

rm_context rm_inner_context(const rm_context *context, int ordering)
{
    rm_context inner = *context;
    inner.trace = NULL;
    inner.progress = NULL;
    inner.options.ordering = ordering;
    inner.options.row_order = RM_ROW_ORDER_AUTO;
    inner.options.refine = inner.options.keep_q = 0;
    inner.options.tolerance = -1;
    inner.options.absolute_tolerance = 0;
    return inner;
}

int rm_inner_solver(const rm_context *inner, const rm_rows *rows, int class_spread, rm_solver **solver)
{
    rm_plan *plan = NULL;
    bool again;
    *solver = NULL;
    int status = rm_analyze(inner, rows, NULL, &plan);
    if (!status)
        status = factor_rows(inner, rows, plan, 0, class_spread, solver, &again);
    rm_plan_free(inner, plan);
    return discard_on_failure(inner, status, solver);
}

void rm_solver_free(const rm_context *context, rm_solver *solver)
{
    if (!solver)
        return;
    rm_least_norm_release(context, &solver->least_norm);
    rm_border_release(context, solver);
    rm_free(context, solver->dense.row);
    rm_free(context, solver->dense.length);
    rm_free(context, solver->kind);
    rm_free(context, solver->hard_place);
    rm_free(context, solver->dead_place);
    rm_triangular_release(context, &solver->r);
    rm_factor_free(context, solver->factor);
    rm_free(context, solver);
}

rm_solver_facts rm_solver_describe(const rm_solver *solver)
{
    return solver->facts;
}

const rm_factor *rm_solver_stored_factor(const rm_solver *solver)
{
    return solver->factor->stored_q ? NULL : solver->factor;
}
