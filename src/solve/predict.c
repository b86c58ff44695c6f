/* The memory that factoring and solving will need. */
#include "problem/pass.h"
#include "solve/solver.h"
#include "solve/transposed.h"

/* What check/residual_noise.c takes. */
static int64_t comparison_doubles(const rm_rows *rows, const rm_scales *scales)
{
    const int64_t n = rows->columns, m = rows->count;
    if (rm_scales_are_stiff(scales))
        return m * (1 + rows->sides + scales->classes) + n * (2 + 2 * scales->classes);
    return rows->constraints ? m * (1 + rows->sides) + 4 * n : 0;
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
    const int64_t correcting = (n * (rows->constraints ? 5 : 4) + residuals) * sides;
    const int64_t comparing = 4 * n * sides + comparison_doubles(rows, scales) + forward;
    const int64_t solving = n + (correcting > comparing ? correcting : comparing);
    const rm_border_bytes border = rm_border_predict(context, rows, plan);
    /* A stiff solver builds a second border, and solves with it; see check/fragile.c. */
    const int64_t twin = p && rm_scales_are_stiff(scales) ? border.peak + (2 * n + rows->count) * real : 0;
    const int64_t later = solving * real + border.kept + twin;
    return (later > border.peak ? later : border.peak) + n * (1 + real) +
           rows->constraints * (int64_t)sizeof(int32_t) + RM_FEW_CHUNKS * (int64_t)rm_rows_buffer_size(rows);
}

static int64_t scales_bytes(const rm_rows *rows, const rm_scales *scales)
{
    return rows->columns * (int64_t)sizeof *scales->column + (scales->weight_class ? rows->count : 0);
}

int64_t rm_total_bytes(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                       const rm_scales *scales, rm_factor_needs needs)
{
    /* The headers of some sixty blocks, and the small arrays that are not counted one by one. */
    const int64_t small_blocks = (64 + 4 * (int64_t)needs.threads) * RM_BLOCK_OVERHEAD;
    const int64_t factoring = needs.peak_bytes + scales_bytes(rows, scales);
    const int64_t solving = needs.kept_bytes + solving_bytes(context, rows, plan, scales);
    const int64_t larger = factoring > solving ? factoring : solving;
    return larger + larger / 64 + small_blocks;
}

int64_t rm_factor_budget(const rm_rows *rows, const rm_scales *scales, int64_t budget)
{
    const int64_t left = budget - budget / 32 - scales_bytes(rows, scales);
    return budget == 0 ? 0 : left > 0 ? left : 1;
}

static int predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int class_spread,
                   int64_t budget, int64_t *bytes)
{
    rm_scales scales;
    rm_factor_needs needs;
    int status = rm_scales_find(context, rows, class_spread, &scales);
    if (!status)
        status =
            rm_factor_predict(context, rows, plan, &scales, rm_factor_budget(rows, &scales, budget), &needs);
    if (!status)
        *bytes = rm_total_bytes(context, rows, plan, &scales, needs);
    rm_scales_release(context, &scales);
    return status;
}

int rm_solver_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                      int64_t *bytes)
{
    if (!plan->transposed)
        return predict(context, rows, plan, RM_WIDE_CLASS, budget, bytes);
    rm_transposed *t;
    int status = rm_transposed_create(context, rows, &t);
    if (!status &&
        !(status = predict(context, &t->rows, plan, RM_ONE_CLASS, rm_transposed_budget(rows, budget), bytes)))
        *bytes += rm_transposed_bytes(rows);
    rm_transposed_free(context, t);
    return status;
}

/* A basis with the Gram matrix of its orthonormal form, or else a second factorization; the copy of a front
 * in which columns are interchanged; and the places that dense rows revive. */
int64_t rm_rank_defect_bytes(const rm_plan *plan)
{
    const double n = plan->columns;
    const double basis = rm_larger(RM_BASIS_ENTRIES, RM_SECOND_ENTRIES * (double)plan->nnz_r);
    double widest = 0;
    for (int32_t f = 0; f < plan->fronts; f++)
        widest = rm_larger(widest, rm_plan_width(plan, f));
    const double doubles =
        3 * rm_smaller(basis, n * n) + widest * widest + n * (32 + 8.0 * plan->dense_count);
    return (int64_t)rm_smaller(doubles * sizeof(double), 0x1p62);
}
