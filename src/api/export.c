/* R and its permutation, in the caller's units. */
#include "api/handle.h"

static void export_offsets(const rm_factor *factor, int64_t base, int64_t *start)
{
    start[0] = base;
    for (const rm_block *block = factor->block; block < factor->block + factor->blocks; block++)
        for (int32_t k = 0; k < block->pivots + block->dead; k++)
            start[block->first + k + 1] =
                start[block->first + k] + (k < block->pivots ? block->width - k : 0);
}

/* The scales are powers of two, so taking them out is exact. */
static void export_entries(const rm_factor *factor, int64_t base, int64_t *column, double *value)
{
    for (const rm_block *block = factor->block; block < factor->block + factor->blocks; block++) {
        const double *r = block->r;
        for (int32_t i = 0; i < block->pivots; i++)
            for (int32_t k = i; k < block->width; k++) {
                *column++ = block->column[k] + base;
                *value++ =
                    *r++ / factor->unit[i < block->hard] / factor->scale[factor->order[block->column[k]]];
            }
    }
}

int rowmerge_export_r(const rowmerge_problem *problem, int64_t *start, int64_t *column, double *value,
                      int64_t *order)
{
    const int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    if (!start)
        return rm_bad_argument(problem, 2, "start", "is NULL");
    if (!column != !value)
        return rm_bad_argument(problem, column ? 4 : 3, column ? "value" : "column",
                               "is NULL without the other");
    const rm_factor *factor = rm_solver_factor(problem->solver);
    const int64_t base = problem->context.options.index_base;
    export_offsets(factor, base, start);
    if (column)
        export_entries(factor, base, column, value);
    for (int32_t k = 0; order && k < factor->columns; k++)
        order[k] = factor->order[k] + base;
    return 0;
}
