/* What updates add to a checkpoint: a section of their own, and the opening of the factor's. */
#include <math.h>

#include "io/checkpoint/checkpoint_bytes.h"

void rm_put_updates(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_pending *pending = &checkpoint->pending;
    if (!checkpoint->updated)
        return;
    rm_put_integer(encoder, checkpoint->late_rows);
    rm_put_integer(encoder, checkpoint->waiting);
    if (!checkpoint->waiting)
        return;
    rm_put_integer(encoder, pending->rows);
    rm_put_integer(encoder, pending->count);
    for (int32_t k = 0; k < pending->count; k++) {
        rm_put_integer(encoder, pending->withdrawal[k].row);
        rm_put_real(encoder, pending->withdrawal[k].root_weight);
    }
}

static void get_withdrawals(rm_decoder *decoder, const rm_rows *rows, rm_pending *pending)
{
    const int64_t count = rm_get_integer(decoder, 0, pending->rows);
    pending->withdrawal = rm_allocate(decoder->context, count, sizeof *pending->withdrawal);
    if (!pending->withdrawal) {
        rm_note_status(decoder, ROWMERGE_OUT_OF_MEMORY);
        return;
    }
    pending->capacity = count;
    while (pending->count < count && decoder->status == 0) {
        const int32_t row = (int32_t)rm_get_integer(decoder, 0, pending->rows - 1);
        const double weight = rm_get_real(decoder);
        rm_require(decoder, weight > 0 && isfinite(weight) && rm_rows_root_weight(rows, row) == 0,
                   "a withdrawn row has an illegal weight");
        pending->withdrawal[pending->count++] = (rm_withdrawal){row, weight};
    }
}

void rm_get_updates(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    checkpoint->updated = true;
    checkpoint->late_rows = (int32_t)rm_get_integer(decoder, 0, rows->count);
    checkpoint->waiting = rm_get_integer(decoder, 0, checkpoint->updatable);
    if (!checkpoint->waiting)
        return;
    checkpoint->pending.rows =
        (int32_t)rm_get_integer(decoder, rows->count - checkpoint->late_rows, rows->count);
    get_withdrawals(decoder, rows, &checkpoint->pending);
}

void rm_put_history(rm_encoder *encoder, const rm_factor *factor)
{
    rm_put_integer(encoder, factor->history.rows);
    rm_put_integer(encoder, factor->history.dense_rows);
    rm_put_integer(encoder, factor->history.fresh_entries);
    rm_put_real(encoder, factor->history.error_growth);
    rm_put_real(encoder, factor->history.condition);
    rm_put_array(encoder, factor->parent, factor->supernodes, sizeof *factor->parent);
    rm_put_integer(encoder, factor->dense_count);
    rm_put_array(encoder, factor->dense_row, factor->dense_count, sizeof *factor->dense_row);
}

/* In a postorder, the children of a supernode lie on top of the supernodes that still wait for their parents.
 */
static void check_tree(rm_decoder *decoder, const rm_factor *factor)
{
    int32_t *waiting = rm_allocate(decoder->context, factor->supernodes, sizeof *waiting), count = 0;
    for (int32_t b = 0; waiting && b < factor->supernodes; b++) {
        while (count > 0 && waiting[count - 1] == b)
            count--;
        waiting[count++] = factor->parent[b];
    }
    while (count > 0 && waiting[count - 1] == -1)
        count--;
    rm_note_status(decoder, waiting ? 0 : ROWMERGE_OUT_OF_MEMORY);
    rm_require(decoder, count == 0, "the factor's tree is not in postorder");
    rm_free(decoder->context, waiting);
}

void rm_get_history(rm_decoder *decoder, const rm_checkpoint *checkpoint)
{
    rm_factor *factor = checkpoint->factor;
    rm_history *history = &factor->history;
    const int32_t rows = checkpoint->waiting ? checkpoint->pending.rows : checkpoint->input.given.rows.count;
    history->rows = rm_get_integer(decoder, 0, INT64_MAX / 2);
    history->dense_rows = (int32_t)rm_get_integer(decoder, 0, rows);
    history->fresh_entries = rm_get_integer(decoder, 0, INT64_MAX / 2);
    history->error_growth = rm_get_real(decoder);
    history->condition = rm_get_real(decoder);
    rm_require(decoder, history->error_growth >= 0 && history->condition >= 0,
               "a figure of the updates is illegal");
    if (rm_get_array(decoder, factor->parent, factor->supernodes, sizeof *factor->parent))
        check_tree(decoder, factor);
    factor->dense_count = (int32_t)rm_get_integer(decoder, 0, rows);
    rm_free(decoder->context, factor->dense_row);
    const int32_t *row = factor->dense_row = rm_get_new_array(decoder, factor->dense_count, sizeof *row);
    for (int32_t k = 0; decoder->status == 0 && k < factor->dense_count; k++)
        rm_require(decoder, row[k] > (k > 0 ? row[k - 1] : -1) && row[k] < rows,
                   "the factor's dense rows are illegal");
}
