/* A block as bytes in the machine's own layout, for processes of one program: the rm_block, then each panel. */
#include <string.h>

#include "base/memory.h"
#include "blocks/block.h"

int64_t rm_block_packed_bytes(const rm_block *block)
{
    int64_t bytes = sizeof *block;
    for (const rm_panel *panel = block->panels; panel; panel = panel->next)
        bytes += rm_panel_bytes(panel);
    return bytes;
}

void rm_block_pack(const rm_block *block, char *bytes)
{
    const rm_block head = {block->unknowns, block->sides, NULL, block->eliminated,
                           .complement = block->complement};
    memcpy(bytes, &head, sizeof head);
    bytes += sizeof head;
    for (const rm_panel *panel = block->panels; panel; bytes += rm_panel_bytes(panel), panel = panel->next)
        memcpy(bytes, panel, (size_t)rm_panel_bytes(panel));
}

static bool fits(const rm_panel *shape, const rm_block *block, int64_t left)
{
    return shape->rows > 0 && shape->rows <= RM_PANEL_ROWS && shape->columns >= 0 &&
           shape->columns <= block->unknowns && shape->sides == block->sides && rm_panel_bytes(shape) <= left;
}

int rm_block_unpack(const rm_context *context, const char *bytes, int64_t size, rm_block *block)
{
    rm_block head = {.sides = -1};
    int64_t at = sizeof head;
    memcpy(&head, bytes, size >= at ? sizeof head : 0);
    *block = (rm_block){head.unknowns, head.sides, NULL, head.eliminated, .complement = head.complement};
    bool good = head.unknowns >= 0 && head.sides >= 0;
    for (rm_panel **end = &block->panels; good && at < size; end = &(*end)->next) {
        rm_panel shape = {0};
        memcpy(&shape, bytes + at, size - at >= (int64_t)sizeof shape ? sizeof shape : 0);
        if (!(good = fits(&shape, block, size - at)))
            break;
        if (!(*end = rm_allocate(context, rm_panel_bytes(&shape), 1)))
            return ROWMERGE_OUT_OF_MEMORY;
        memcpy(*end, bytes + at, (size_t)rm_panel_bytes(&shape));
        (*end)->next = NULL;
        at += rm_panel_bytes(&shape);
        for (int32_t j = 0; j < shape.columns; j++)
            good = good && rm_panel_columns(*end)[j] >= 0 && rm_panel_columns(*end)[j] < block->unknowns;
    }
    return good ? 0 : rm_fail(context, ROWMERGE_BAD_INPUT, "these bytes are not those of a packed block");
}
