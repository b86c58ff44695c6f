#include "update/rotate/visit.h"

#include "base/parallel.h"
#include "factor/factor.h"

static double fresh_cost(const rm_update *update, const rm_changes *changes)
{
    const rm_rows *rows = changes->rows;
    const double per_entry = RM_SCATTER_COST + (changes->first_new < rows->count ? RM_ANALYSIS_COST : 0);
    return RM_SETUP_COST + update->factor->flops + RM_FRESH_COST * (double)update->entries +
           per_entry * (double)(rows->start[rows->count] + rows->count + rows->columns);
}

static int begin(rm_update *update, const rm_changes *changes)
{
    rm_factor *factor = update->factor;
    update->home = rm_update_take(update, factor->columns, sizeof *update->home);
    update->local = rm_update_take(update, factor->columns, sizeof *update->local);
    update->mark = rm_update_take(update, factor->supernodes, sizeof *update->mark);
    if (!update->home || !update->local || !update->mark)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        for (int32_t j = supernode->first; j < supernode->first + rm_own_places(supernode); j++) {
            update->home[j] = b;
            update->local[factor->order[j]] = j;
        }
        update->mark[b] = 0;
        update->entries += rm_supernode_entries(supernode);
        update->hard += supernode->hard;
        update->dead += supernode->dead;
    }
    if (factor->history.rows == 0)
        factor->history.fresh_entries = update->entries;
    update->budget = fresh_cost(update, changes);
    if (update->dead > 0)
        update->dropped = rm_allocate_zeroed(update->context, factor->columns, sizeof *update->dropped);
    return update->dead > 0 && !update->dropped ? ROWMERGE_OUT_OF_MEMORY : 0;
}

static int check_fill(const rm_update *update)
{
    const int64_t fresh = update->factor->history.fresh_entries;
    return update->entries - fresh > fresh / 2 + RM_FREE_FILL ? RM_REFACTOR : 0;
}

static int rename_columns(void *data, rm_chunk chunk)
{
    const rm_update *update = data;
    const rm_factor *factor = update->factor;
    const int32_t *place = update->local;
    for (int64_t b = chunk.first; b < chunk.end; b++) {
        const rm_supernode supernode = factor->supernode[b];
        for (int32_t j = 0; j < supernode.width; j++)
            supernode.column[j] = place[supernode.column[j]];
    }
    return 0;
}

/* Makes each supernode's own places contiguous again. */
static int renumber(rm_update *update)
{
    rm_factor *factor = update->factor;
    const rm_context *context = update->context;
    int32_t *place = update->local;
    for (int32_t b = 0, next = 0; b < factor->supernodes; b++) {
        rm_supernode *supernode = &factor->supernode[b];
        supernode->first = next;
        for (int32_t j = 0; j < rm_own_places(supernode); j++)
            place[supernode->column[j]] = next++;
    }
    rm_parallel_for(context, (rm_loop){factor->supernodes, RM_ITEM_RUN, rename_columns, .data = update});
    const int status = rm_permute(context, place, factor->columns, sizeof *factor->order, factor->order);
    return status ? status
                  : rm_permute(context, place, factor->columns, (size_t)factor->sides * sizeof *factor->c,
                               factor->c);
}

static void sum_up(const rm_update *update, rm_update_outcome *outcome)
{
    rm_factor *factor = update->factor;
    for (const rm_visit *visit = update->visit; visit < update->visit + update->visits; visit++) {
        factor->largest = rm_larger(factor->largest, visit->largest);
        outcome->redundancy = rm_smaller(outcome->redundancy, visit->redundancy);
        outcome->error_growth *= visit->error_growth;
    }
    for (int32_t j = 0; update->dropped && j < factor->columns; j++)
        update->dropped[j] = sqrt(update->dropped[j]);
}

int rm_factor_update(const rm_context *context, rm_factor *factor, const rm_changes *changes,
                     rm_update_outcome *outcome)
{
    rm_update update = {.context = context, .factor = factor};
    *outcome = (rm_update_outcome){.redundancy = 1, .error_growth = 1};
    int status = begin(&update, changes);
    if (!status)
        status = rm_update_admit(&update, changes, &outcome->dense_changed);
    if (!status)
        status = rm_update_plan_visits(&update);
    if (!status)
        status = check_fill(&update);
    if (!status)
        status = rm_update_reshape(&update);
    if (!status)
        status = rm_update_rotate(&update);
    if (!status && update.lifted)
        status = renumber(&update);
    if (!status)
        sum_up(&update, outcome);
    outcome->dropped = update.dropped;
    rm_arena_release(context, &update.arena);
    return status;
}
