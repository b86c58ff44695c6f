/* Blocks in files of their own, and in the checkpoints of the problems that they were added to. */
#include "io/block_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/keys.h"
#include "io/checkpoint/checkpoint_bytes.h"

static const rm_file_kind block_file = {"\x89RMB\r\n\x1a\n", "block file", 1};

/* Far beyond any count of rows, and far from overflow in any sum over blocks. */
static const int64_t most_count = (int64_t)1 << 48;

static void put_eliminated(rm_encoder *encoder, rm_eliminated eliminated)
{
    rm_put_integer(encoder, eliminated.rank);
    rm_put_integer(encoder, eliminated.freedom);
    rm_put_integer(encoder, eliminated.doubtful);
}

static void get_eliminated(rm_decoder *decoder, rm_eliminated *eliminated)
{
    eliminated->rank = rm_get_integer(decoder, -most_count, most_count);
    eliminated->freedom = rm_get_integer(decoder, -most_count, most_count);
    eliminated->doubtful = rm_get_integer(decoder, 0, 1);
}

static void put_names(rm_encoder *encoder, const char *names)
{
    const int64_t bytes = names ? (int64_t)strlen(names) + 1 : 0;
    rm_put_integer(encoder, bytes);
    rm_put_array(encoder, names, bytes, 1);
}

static char *get_names(rm_decoder *decoder, int32_t unknowns)
{
    const int64_t bytes = rm_get_integer(decoder, 0, INT64_MAX);
    char *names = bytes > 0 ? rm_get_new_array(decoder, bytes, 1) : NULL;
    if (names)
        rm_require(decoder,
                   memchr(names, 0, (size_t)bytes) == names + bytes - 1 &&
                       (bytes == 1 || names[bytes - 2] == '\n') && rm_count_lines(names) == unknowns,
                   "the names are not one line for each unknown");
    return names;
}

static void put_claims(rm_encoder *encoder, rm_claims claims)
{
    rm_put_integer(encoder, claims.count);
    rm_put_array(encoder, claims.hash, claims.count, sizeof *claims.hash);
}

static void get_claims(rm_decoder *decoder, rm_claims *claims)
{
    claims->count = rm_get_integer(decoder, 0, INT64_MAX);
    claims->hash = rm_get_new_array(decoder, claims->count, sizeof *claims->hash);
    for (int64_t k = 1; decoder->status == 0 && k < claims->count; k++)
        rm_require(decoder, claims->hash[k - 1] >> 1 < claims->hash[k] >> 1, "the claims do not ascend");
}

/* No index twice, and each below `limit`. */
static void require_distinct(rm_decoder *decoder, const int32_t *index, int32_t count, int32_t limit)
{
    int32_t *sorted = decoder->status ? NULL : rm_allocate(decoder->context, count, sizeof *sorted);
    if (!rm_note_status(decoder, sorted ? 0 : ROWMERGE_OUT_OF_MEMORY) || !sorted)
        return;
    qsort(memcpy(sorted, index, (size_t)count * sizeof *sorted), (size_t)count, sizeof *sorted,
          rm_compare_indices);
    for (int32_t k = 0; k < count; k++)
        rm_require(decoder, sorted[k] >= (k > 0 ? sorted[k - 1] + (int64_t)1 : 0) && sorted[k] < limit,
                   "an unknown is out of range, or listed twice");
    rm_free(decoder->context, sorted);
}

static void put_panel(rm_encoder *encoder, const rm_panel *panel)
{
    rm_put_integer(encoder, panel->rows);
    rm_put_integer(encoder, panel->columns);
    rm_put_integer(encoder, panel->constraints);
    rm_put_real(encoder, panel->root_weight);
    rm_put_array(encoder, panel->gauge, rm_panel_reals(panel), sizeof(double));
    rm_put_array(encoder, rm_panel_columns(panel), panel->columns, sizeof(int32_t));
}

static rm_panel *get_panel(rm_decoder *decoder, const rm_block *block)
{
    rm_panel shape = {.sides = block->sides};
    shape.rows = (int32_t)rm_get_integer(decoder, 1, RM_PANEL_ROWS);
    shape.columns = (int32_t)rm_get_integer(decoder, 0, block->unknowns);
    shape.constraints = (int32_t)rm_get_integer(decoder, 0, 1);
    shape.root_weight = rm_get_real(decoder);
    rm_require(decoder, isfinite(shape.root_weight) && shape.root_weight > 0, "a weight is not positive");
    if (!rm_require_room(decoder, rm_panel_reals(&shape), sizeof(double)))
        return NULL;
    rm_panel *panel = rm_panel_create(decoder->context, &shape);
    if (rm_note_status(decoder, panel ? 0 : ROWMERGE_OUT_OF_MEMORY) && panel &&
        rm_get_array(decoder, panel->gauge, rm_panel_reals(panel), sizeof(double)) &&
        rm_require_finite(decoder, panel->gauge, rm_panel_reals(panel)) &&
        rm_get_array(decoder, rm_panel_columns(panel), panel->columns, sizeof(int32_t)))
        require_distinct(decoder, rm_panel_columns(panel), panel->columns, block->unknowns);
    /* The scales rest on this. */
    for (int32_t i = 0; decoder->status == 0 && panel && i < panel->rows; i++)
        for (int32_t j = 0; j < panel->columns; j++)
            if (!(fabs(rm_panel_row(panel, i)[j]) / 8 <= panel->gauge[j]))
                rm_require(decoder, false, "an entry exceeds its gauge");
    return panel;
}

static void put_block(rm_encoder *encoder, const rm_block *block)
{
    rm_put_integer(encoder, block->unknowns);
    rm_put_integer(encoder, block->sides);
    rm_put_integer(encoder, block->complement);
    put_eliminated(encoder, block->eliminated);
    put_names(encoder, block->names);
    put_claims(encoder, block->claims);
    for (const rm_panel *panel = block->panels; panel; panel = panel->next)
        put_panel(encoder, panel);
}

static void get_block(rm_decoder *decoder, rm_block *block)
{
    block->unknowns = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    block->sides = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    block->complement = rm_get_integer(decoder, 0, 1);
    get_eliminated(decoder, &block->eliminated);
    block->names = get_names(decoder, block->unknowns);
    get_claims(decoder, &block->claims);
    for (rm_panel **end = &block->panels; decoder->status == 0 && decoder->offset < decoder->end;)
        if ((*end = get_panel(decoder, block)))
            end = &(*end)->next;
}

static const char block_tag[RM_TAG_BYTES] = "BLOCK";

int rm_block_save(const rm_context *context, const rm_block *block, const char *path)
{
    rm_encoder counter = {.measuring = true};
    put_block(&counter, block);
    rm_encoder encoder = {.context = context, .total = counter.bytes};
    rm_replacement_open(context, path, &encoder.output);
    rm_put_opening(&encoder, &block_file);
    rm_put_array(&encoder, block_tag, RM_TAG_BYTES, 1);
    rm_put_integer(&encoder, counter.bytes);
    put_block(&encoder, block);
    rm_put_closing(&encoder);
    return rm_replacement_close(&encoder.output);
}

int rm_block_load(const rm_context *context, const char *path, rm_block *block)
{
    *block = (rm_block){0};
    rm_decoder decoder;
    rm_decoder_open(context, &block_file, path, &decoder);
    char tag[RM_TAG_BYTES];
    if (rm_require(&decoder, rm_next_section(&decoder, tag) && memcmp(tag, block_tag, RM_TAG_BYTES) == 0,
                   "it does not begin with a block"))
        get_block(&decoder, block);
    while (decoder.status == 0 && rm_next_section(&decoder, tag))
        rm_require(&decoder, tag[0] >= 'a' && tag[0] <= 'z', "a section needs a later release");
    return rm_decoder_close(&decoder);
}

/* A problem without blocks has no such section. */
void rm_put_added(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_added *added = &checkpoint->input.added;
    if (added->count == 0)
        return;
    rm_put_integer(encoder, added->count);
    put_claims(encoder, added->claims);
    for (const rm_added_block *block = added->block; block < added->block + added->count; block++) {
        rm_put_integer(encoder, block->first_row);
        rm_put_integer(encoder, block->rows);
        put_eliminated(encoder, block->eliminated);
        rm_put_integer(encoder, block->unknowns);
        rm_put_array(encoder, block->unknown, block->unknowns, sizeof *block->unknown);
        put_names(encoder, block->names);
    }
}

void rm_get_added(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    rm_added *added = &checkpoint->input.added;
    const rm_rows *rows = &checkpoint->input.given.rows;
    const int32_t count = (int32_t)rm_get_integer(decoder, 1, INT32_MAX);
    get_claims(decoder, &added->claims);
    if (!rm_require_room(decoder, count, sizeof *added->block))
        return;
    added->block = rm_allocate_zeroed(decoder->context, count, sizeof *added->block);
    rm_note_status(decoder, added->block ? 0 : ROWMERGE_OUT_OF_MEMORY);
    for (int32_t end = 0; decoder->status == 0 && added->block && added->count < count;) {
        rm_added_block *block = &added->block[added->count++];
        block->first_row = (int32_t)rm_get_integer(decoder, end, rows->count);
        block->rows = (int32_t)rm_get_integer(decoder, 0, rows->count - block->first_row);
        end = block->first_row + block->rows;
        get_eliminated(decoder, &block->eliminated);
        block->unknowns = (int32_t)rm_get_integer(decoder, 0, rows->columns);
        block->unknown = rm_get_new_array(decoder, block->unknowns, sizeof *block->unknown);
        require_distinct(decoder, block->unknown, block->unknowns, rows->columns);
        block->names = get_names(decoder, block->unknowns);
    }
}
