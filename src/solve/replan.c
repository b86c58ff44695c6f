#include "solve/replan.h"

#include "solve/null_space.h"

/* A block's rows stay whole, with their gauge. Spooled ones are factored from the spool, and keep their zeros. */
static void drop_idle_entries(rm_scratch *scratch, const rm_rows *rows, rm_rows *active)
{
    const int64_t entries = rows->start[rows->count];
    void *buffer = rm_scratch_take(scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    active->start = rm_scratch_zeroed(scratch, (int64_t)rows->count + 1, sizeof *active->start);
    active->column = rm_scratch_take(scratch, entries, sizeof *active->column);
    active->value = rm_scratch_take(scratch, entries, sizeof *active->value);
    active->spool = NULL;
    int64_t at = 0;
    for (int32_t i = 0; i < rows->count && !scratch->status; active->start[++i] = at) {
        const bool reduced = rows->flags[i] & RM_ROW_REDUCED;
        const rm_row row =
            reduced || rm_rows_root_weight(rows, i) > 0 ? rm_rows_get(rows, i, buffer) : (rm_row){0};
        for (int32_t k = 0; k < row.count; k++) {
            active->column[at] = row.column[k];
            active->value[at] = row.value[k];
            at += row.value[k] != 0 || rows->spool || reduced;
        }
    }
}

static void unmark_dense_rows(rm_scratch *scratch, const rm_rows *rows, rm_rows *unmarked)
{
    unmarked->flags = rm_scratch_take(scratch, rows->count, sizeof *unmarked->flags);
    for (int32_t i = 0; unmarked->flags && i < rows->count; i++)
        unmarked->flags[i] = rows->flags[i] & ~RM_ROW_DENSE;
}

int rm_replan(const rm_context *context, const rm_rows *rows, const int32_t *given, rm_replanning reason,
              rm_new_plan *made)
{
    rm_context planning = *context;
    *made = (rm_new_plan){.rows = *rows, .scratch = {.context = context}};
    if (reason == RM_WITHOUT_IDLE_ENTRIES)
        drop_idle_entries(&made->scratch, rows, &made->rows);
    if (reason == RM_WITHOUT_DENSE_ROWS) {
        unmark_dense_rows(&made->scratch, rows, &made->rows);
        planning.options.ordering = RM_ORDERING_AMD;
        planning.options.dense_rows = RM_DENSE_NONE;
    }
    int status = made->scratch.status ? made->scratch.status : rm_rows_status(context, rows);
    if (!status)
        status = rm_analyze(&planning, &made->rows, given, &made->plan);
    if (rows->spool || reason != RM_WITHOUT_IDLE_ENTRIES) {
        rm_scratch_release(&made->scratch);
        made->rows = *rows;
    }
    return status;
}

void rm_new_plan_release(const rm_context *context, rm_new_plan *made)
{
    rm_plan_free(context, made->plan);
    rm_scratch_release(&made->scratch);
}

static bool has_idle_entries(const rm_rows *rows)
{
    for (int32_t i = 0; i < rows->count; i++) {
        if (rows->flags[i] & RM_ROW_REDUCED || rows->start[i + 1] - rows->start[i] < 2)
            continue;
        if (rm_rows_root_weight(rows, i) == 0)
            return true;
        for (int64_t k = rows->start[i]; !rows->spool && k < rows->start[i + 1]; k++)
            if (rows->value[k] == 0)
                return true;
    }
    return false;
}

int rm_idle_entries_tie_islands(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                                bool *tied)
{
    rm_basis_cost cost = {0, 0};
    const int status = rm_nullity(basic) > 0 ? rm_basis_estimate(context, basic, false, &cost) : 0;
    *tied = !status &&
            cost.flops > RM_NEGLIGIBLE_FLOPS + basic->factor->flops +
                             RM_ANALYSIS_COST * (double)rows->start[rows->count] &&
            has_idle_entries(rows);
    return status;
}
