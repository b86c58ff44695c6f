#include "solve/replan.h"

#include "base/scratch.h"
#include "solve/null_space.h"

/* The analysis reads no values, but it may point at them. */
static void empty_idle_rows(rm_scratch *scratch, const rm_rows *rows, rm_rows *active)
{
    const int64_t entries = rows->start[rows->count];
    void *buffer = rm_scratch_take(scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    active->start = rm_scratch_zeroed(scratch, (int64_t)rows->count + 1, sizeof *active->start);
    active->column = rm_scratch_take(scratch, entries, sizeof *active->column);
    active->value = rows->spool ? rm_scratch_zeroed(scratch, entries, sizeof *active->value) : rows->value;
    active->spool = NULL;
    for (int32_t i = 0; i < rows->count && !scratch->status; i++) {
        const rm_row row = rm_rows_get(rows, i, buffer);
        const int32_t count = rm_rows_root_weight(rows, i) > 0 ? row.count : 0;
        memcpy(active->column + active->start[i], row.column, (size_t)count * sizeof *row.column);
        active->start[i + 1] = active->start[i] + count;
    }
}

static void unmark_dense_rows(rm_scratch *scratch, const rm_rows *rows, rm_rows *unmarked)
{
    unmarked->flags = rm_scratch_take(scratch, rows->count, sizeof *unmarked->flags);
    for (int32_t i = 0; unmarked->flags && i < rows->count; i++)
        unmarked->flags[i] = rows->flags[i] & ~RM_ROW_DENSE;
}

int rm_replan(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_replanning reason,
              rm_plan **plan)
{
    rm_scratch scratch = {.context = context};
    rm_context planning = *context;
    rm_rows planned = *rows;
    *plan = NULL;
    if (reason == RM_WITHOUT_IDLE_ROWS)
        empty_idle_rows(&scratch, rows, &planned);
    if (reason == RM_WITHOUT_DENSE_ROWS) {
        unmark_dense_rows(&scratch, rows, &planned);
        planning.options.ordering = RM_ORDERING_AMD;
        planning.options.dense_rows = RM_DENSE_NONE;
    }
    int status = scratch.status ? scratch.status : rm_rows_status(context, rows);
    if (!status)
        status = rm_analyze(&planning, &planned, given, plan);
    rm_scratch_release(&scratch);
    return status;
}

int rm_idle_rows_tie_islands(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                             bool *tied)
{
    *tied = false;
    for (int32_t i = 0; rows->root_weight && rm_nullity(basic) > 0 && i < rows->count && !*tied; i++)
        *tied = rows->root_weight[i] == 0 && rows->start[i + 1] - rows->start[i] > 1;
    if (!*tied)
        return 0;
    rm_basis_cost cost;
    const int status = rm_basis_estimate(context, basic, false, &cost);
    *tied = !status && cost.flops > RM_NEGLIGIBLE_FLOPS + basic->factor->flops +
                                        RM_ANALYSIS_COST * (double)rows->start[rows->count];
    return status;
}
