/* The time and the memory that the dense-row stage will take. */
#include "analyze/dense.h"
#include "solve/basic.h"

/* Sparse dense rows that are nearly dependent on the others get full vectors; so many are expected. */
enum { SPARE_DIRECTIONS = 4 };
/* Rows of a small matrix that its factorization holds beside it, and the partial sums of a long product. */
enum { SPARE_ROWS = 272, MOST_PARTIAL_SUMS = 1 << 20, ROWS_PER_LAYER = 1536 };

static rm_dense_stage stage_of(const rm_rows *rows, const rm_plan *plan)
{
    rm_dense_stage stage = {plan->dense_count, 0, plan->columns, (double)plan->nnz_r, plan->dense_reach};
    for (int32_t k = 0; k < plan->dense_count; k++)
        stage.constraints += rm_rows_is_constraint(rows, plan->dense_row[k]);
    return stage;
}

double rm_border_cost(const rm_rows *rows, const rm_plan *plan)
{
    return plan->dense_count ? rm_dense_stage_cost(stage_of(rows, plan)) : 0;
}

static double transform_doubles(const rm_context *context, const rm_plan *plan)
{
    const int64_t p = plan->dense_count;
    const bool sparse = isfinite(plan->dense_reach);
    const int64_t width = sparse ? RM_SPARSE_SLICE : p < RM_SLICED_SIDES ? p : rm_slice_width(p);
    int64_t widest = 0;
    for (int32_t f = 0; f < plan->fronts; f++)
        widest = rm_plan_width(plan, f) > widest ? rm_plan_width(plan, f) : widest;
    const double threads = (double)rm_least(context->threads, rm_divide_up(p, width));
    const double slices =
        threads * (double)(rm_slice_room(widest, width) + (sparse ? plan->columns * width : 0));
    return slices + (sparse ? 4 * plan->dense_reach : 0);
}

static double conflict_doubles(rm_dense_stage s)
{
    const double c = s.constraints, sums = (double)rm_conflict_sums((int64_t)s.columns, (int64_t)c);
    return c * (sums + c + SPARE_ROWS + (sums > 0 ? 0 : s.columns + c));
}

rm_border_bytes rm_border_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan)
{
    if (plan->dense_count == 0)
        return (rm_border_bytes){0, 0};
    const rm_dense_stage s = stage_of(rows, plan);
    const bool sparse = isfinite(s.entries_of_h);
    const double n = s.columns, p = s.rows, dead = rm_larger(0, n - (rows->count - p)),
                 revived = rm_smaller(dead, p);
    const double h = sparse ? 1.5 * s.entries_of_h + n * (1 + SPARE_DIRECTIONS) + p * p : n * p;
    const double small =
        (double)rm_small_bytes((int64_t)p, (int64_t)(2 * p + revived), (int64_t)(2 * p)) / sizeof(double);
    const double kept = h + small + dead * revived;
    const double partial = rm_smaller(MOST_PARTIAL_SUMS, p * p * floor(n / ROWS_PER_LAYER));
    const double directions = p * SPARE_ROWS + partial + (sparse ? 0 : 2 * p * p);
    const double earlier =
        rm_larger(rm_larger(transform_doubles(context, plan), conflict_doubles(s)), dead * (p + revived));
    const double peak = rm_larger(h + earlier, kept + directions) + n * (2 + RM_PROBES + context->threads);
    return (rm_border_bytes){(int64_t)(kept * sizeof(double)), (int64_t)(peak * sizeof(double))};
}
