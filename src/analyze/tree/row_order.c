/* The order in which each front takes its own rows. */
#include <string.h>

#include "analyze/tree/draft.h"
#include "base/scratch.h"

/* Labels and counts ascend. Weights descend, which is the stable order for reflectors. */
static int64_t row_key(const rm_rows *rows, int64_t row_order, int32_t i)
{
    if (row_order == RM_ROW_ORDER_LABEL)
        return rows->label ? rows->label[i] : i;
    if (row_order == RM_ROW_ORDER_COUNT)
        return rm_row_length(rows, i);
    /* Doubles that are not negative compare as their bits do; adding zero clears the sign of -0. */
    const double weight = rm_rows_root_weight(rows, i) + 0.0;
    int64_t bits;
    memcpy(&bits, &weight, sizeof bits);
    return -bits;
}

static int sort_by_key(const rm_context *context, rm_draft *draft, const int32_t *start)
{
    const rm_rows *rows = draft->pattern->rows;
    int64_t *key = rm_allocate(context, rows->count, sizeof *key);
    if (!key)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count; i++)
        key[i] = row_key(rows, context->options.row_order, i);
    for (int32_t f = 0; f < draft->fronts; f++)
        rm_sort_by_key(draft->row + start[f], start[f + 1] - start[f], key, draft->home);
    rm_free(context, key);
    return 0;
}

static void distribute_in_input_order(rm_draft *draft, int32_t *next)
{
    const int32_t *original = draft->pattern->original;
    for (int32_t i = 0; i < draft->pattern->rows->count; i++)
        if (original[i] != RM_NO_ORIGINAL)
            draft->row[next[draft->home[original[i]]]++] = i;
}

/* Each original is followed by its copies. On meeting an original, its `home` becomes their next free place.
 */
static void distribute_by_original(rm_draft *draft, const int32_t *copies, int32_t *next)
{
    const int32_t *original = draft->pattern->original, m = draft->pattern->rows->count;
    int32_t *home = draft->home;
    for (int32_t i = 0; i < m; i++) {
        if (original[i] == RM_NO_ORIGINAL)
            continue;
        if (original[i] == i) {
            const int32_t place = next[home[i]];
            next[home[i]] += copies[i];
            home[i] = place;
        }
        draft->row[home[original[i]]++] = i;
    }
}

int rm_draft_sort_rows(const rm_context *context, rm_draft *draft)
{
    const int32_t *original = draft->pattern->original, m = draft->pattern->rows->count;
    const int64_t row_order = context->options.row_order;
    rm_scratch scratch = {.context = context};
    int32_t *start = rm_scratch_zeroed(&scratch, (int64_t)draft->fronts + 2, sizeof *start);
    int32_t *copies = rm_scratch_zeroed(&scratch, m, sizeof *copies);
    int status = scratch.status;
    if (!status) {
        for (int32_t i = 0; i < m; i++) {
            if (original[i] != RM_NO_ORIGINAL) {
                copies[original[i]]++;
                start[(int64_t)draft->home[original[i]] + 2]++;
                draft->rows++;
            }
        }
        for (int64_t f = 0; f < draft->fronts; f++)
            start[f + 2] += start[f + 1];
        draft->row = rm_allocate(context, draft->rows, sizeof *draft->row);
        status = draft->row ? 0 : ROWMERGE_OUT_OF_MEMORY;
    }
    if (!status && row_order == RM_ROW_ORDER_AUTO)
        distribute_by_original(draft, copies, start + 1);
    else if (!status)
        distribute_in_input_order(draft, start + 1);
    if (!status && row_order != RM_ROW_ORDER_AUTO && row_order != RM_ROW_ORDER_INPUT)
        status = sort_by_key(context, draft, start);
    for (int32_t f = 0; f < draft->fronts && !status; f++)
        for (int32_t k = start[f]; k < start[f + 1]; k++)
            draft->home[k] = f;
    rm_scratch_release(&scratch);
    return status;
}
