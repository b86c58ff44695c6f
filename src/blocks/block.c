/* From a block's panels to the rows of the problem above. */
#include "blocks/block.h"

#include <string.h>

#include "base/keys.h"
#include "base/scratch.h"

void rm_block_release(const rm_context *context, rm_block *block)
{
    rm_panels_free(context, block->panels);
    rm_free(context, block->names);
    rm_free(context, block->claims.hash);
    *block = (rm_block){0};
}

/* Appends the gauge and the rows to the batch, with their columns in order. `key` is scratch. */
static void put_entries(const rm_panel *panel, const int32_t *column, int64_t *key, rm_batch *batch)
{
    for (int32_t j = 0; j < panel->columns; j++)
        key[j] = rm_key(column[rm_panel_columns(panel)[j]], j);
    rm_keys_sort(panel->columns, key);
    for (int32_t i = -1; i < panel->rows; i++, batch->rows++) {
        const double *row = i < 0 ? panel->gauge : rm_panel_row(panel, i);
        const int64_t at = batch->start[batch->rows];
        for (int32_t j = 0; j < panel->columns; j++) {
            batch->column[at + j] = rm_key_place(key[j]);
            batch->value[at + j] = row[rm_key_index(key[j])];
        }
        batch->start[batch->rows + 1] = at + panel->columns;
    }
}

/* Describes the gauge, which is row `first`, and the rows after it. */
static void put_attributes(const rm_panel *panel, int64_t first, rm_rows *rows)
{
    rows->root_weight[first] = 0;
    for (int64_t i = 0, at = first + 1; i < panel->rows; i++, at++) {
        rows->flags[at] |= panel->constraints ? RM_ROW_CONSTRAINT : 0;
        rows->root_weight[at] = panel->root_weight;
        memcpy(rows->rhs + at * rows->sides, rm_panel_row(panel, i) + panel->columns,
               (size_t)rows->sides * sizeof *rows->rhs);
    }
    rows->constraints += panel->constraints ? panel->rows : 0;
}

static int make_batch(const rm_context *context, rm_placed_block placed, rm_batch *batch)
{
    int64_t rows = 0, entries = 0, widest = 0;
    for (const rm_panel *panel = placed.block->panels; panel; panel = panel->next) {
        rows += panel->rows + 1;
        entries += (panel->rows + (int64_t)1) * panel->columns;
        widest = panel->columns > widest ? panel->columns : widest;
    }
    if (rows >= INT32_MAX)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "a problem has at most %d rows", INT32_MAX - 1);
    int64_t *key = rm_allocate(context, widest, sizeof *key);
    const int status =
        key ? rm_batch_allocate(context, (int32_t)rows, entries, batch) : ROWMERGE_OUT_OF_MEMORY;
    batch->rows = 0;
    for (const rm_panel *panel = placed.block->panels; panel && !status; panel = panel->next)
        put_entries(panel, placed.column, key, batch);
    rm_free(context, key);
    return status;
}

/* Appends each panel's gauge and rows. A failed call leaves the rows as they were. */
static int append_panels(const rm_context *context, rm_placed_block placed, rm_store *store)
{
    rm_batch batch = {0};
    rm_addition addition;
    int64_t first = store->rows.count;
    int status = make_batch(context, placed, &batch);
    if (!status && !(status = rm_store_need_weights(context, store)))
        status =
            rm_store_open(context, store, batch.rows, &(rm_attributes){.flags = RM_ROW_REDUCED}, &addition);
    if (!status)
        status = rm_store_close(&addition, rm_store_fill(context, &addition, &batch));
    rm_batch_release(context, &batch);
    for (const rm_panel *panel = placed.block->panels; panel && !status;
         first += panel->rows + 1, panel = panel->next)
        put_attributes(panel, first, &store->rows);
    return status;
}

int rm_block_add(const rm_context *context, rm_placed_block placed, rm_store *store, rm_added *added)
{
    const rm_block *block = placed.block;
    rm_added_block *list = rm_reallocate(context, added->block, added->count + (int64_t)1, sizeof *list);
    if (!list)
        return ROWMERGE_OUT_OF_MEMORY;
    added->block = list;
    rm_claims claims = {0};
    rm_added_block record = {store->rows.count, 0, block->eliminated, block->unknowns,
                             .unknown = rm_allocate(context, block->unknowns, sizeof *record.unknown)};
    int status = record.unknown ? rm_copy_text(context, block->names, &record.names) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_claims_join(context, added->claims, block->claims, &claims);
    if (!status)
        status = append_panels(context, placed, store);
    if (status) {
        rm_free(context, record.unknown);
        rm_free(context, record.names);
        rm_free(context, claims.hash);
        return status;
    }
    memcpy(record.unknown, placed.column, (size_t)block->unknowns * sizeof *record.unknown);
    record.rows = store->rows.count - record.first_row;
    list[added->count++] = record;
    rm_free(context, added->claims.hash);
    added->claims = claims;
    return 0;
}
