/* A block's life, its figures and its file. */
#include "api/block.h"

#include <string.h>

#include "base/memory.h"
#include "base/messages.h"
#include "io/block_file.h"

int rowmerge_block_create(rowmerge_block **block)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    *block = NULL;
    rm_context context;
    const int status = rm_context_init_small(&context, NULL);
    if (status)
        return status;
    if (!(*block = rm_allocate_zeroed(&context, 1, sizeof **block))) {
        rm_context_release(&context);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    (*block)->context = context;
    return 0;
}

void rowmerge_block_destroy(rowmerge_block *block)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return;
    rm_context context = block->context;
    rm_block_release(&context, &block->block);
    rm_free(&context, block);
    rm_context_release(&context);
}

const char *rowmerge_block_message(const rowmerge_block *block)
{
    RM_PUBLIC_ENTRY();
    return block ? rm_message(&block->context) : "there is no block handle";
}

const char *rowmerge_block_names(const rowmerge_block *block)
{
    RM_PUBLIC_ENTRY();
    return block && block->block.names ? block->block.names : "";
}

static int64_t count_rows(const rm_block *block, bool constraints)
{
    int64_t rows = 0;
    for (const rm_panel *panel = block->panels; panel; panel = panel->next)
        rows += (panel->constraints == constraints ? panel->rows : 0) + !constraints;
    return rows;
}

int rowmerge_block_get_integer(const rowmerge_block *block, const char *key, int64_t *value)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    const rm_block *b = &block->block;
    const struct {
        const char *key;
        int64_t value;
    } figures[] = {{"unknowns", b->unknowns},
                   {"sides", b->sides},
                   {"rows", count_rows(b, false)},
                   {"constraints", count_rows(b, true)},
                   {"rank", b->eliminated.rank},
                   {"complement", b->complement},
                   {"doubtful", b->eliminated.doubtful},
                   {"flops", (int64_t)b->flops},
                   {"bytes", rm_block_packed_bytes(b)}};
    for (size_t k = 0; key && k < sizeof figures / sizeof *figures; k++) {
        if (strcmp(key, figures[k].key) != 0)
            continue;
        if (!value)
            return rm_fail(&block->context, -3, "argument 3 (value) is NULL");
        *value = figures[k].value;
        return 0;
    }
    return rm_fail(&block->context, -2, "a block has no figure \"%.80s\"", key ? key : "");
}

int rowmerge_block_save(const rowmerge_block *block, const char *path)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    return path ? rm_block_save(&block->context, &block->block, path)
                : rm_fail(&block->context, -2, "argument 2 (path) is NULL");
}

static void replace(rowmerge_block *block, rm_block *by, int status)
{
    rm_block_release(&block->context, status ? by : &block->block);
    if (!status)
        block->block = *by;
    rm_memory_trim(&block->context, false);
}

int rowmerge_block_load(rowmerge_block *block, const char *path)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    if (!path)
        return rm_fail(&block->context, -2, "argument 2 (path) is NULL");
    rm_block loaded;
    const int status = rm_block_load(&block->context, path, &loaded);
    replace(block, &loaded, status);
    return status;
}

int rowmerge_block_pack(const rowmerge_block *block, void *bytes)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    if (!bytes)
        return rm_fail(&block->context, -2, "argument 2 (bytes) is NULL");
    rm_block_pack(&block->block, bytes);
    return 0;
}

int rowmerge_block_unpack(rowmerge_block *block, const void *bytes, int64_t size)
{
    RM_PUBLIC_ENTRY();
    if (!block)
        return -1;
    if (!bytes)
        return rm_fail(&block->context, -2, "argument 2 (bytes) is NULL");
    rm_block unpacked;
    const int status = rm_block_unpack(&block->context, bytes, size, &unpacked);
    replace(block, &unpacked, status);
    return status;
}

static void *copy_of(const rm_context *context, const void *data, int64_t bytes)
{
    void *copy = rm_allocate(context, bytes, 1);
    return copy && bytes > 0 ? memcpy(copy, data, (size_t)bytes) : copy;
}

int rm_block_adopt(const rm_context *owner, rm_block *made, rowmerge_block *block)
{
    const rm_context *context = &block->context;
    rm_block copy = *made;
    copy.panels = NULL;
    copy.claims.hash = copy_of(context, made->claims.hash, made->claims.count * (int64_t)sizeof(uint64_t));
    bool whole = rm_copy_text(context, made->names, &copy.names) == 0 && copy.claims.hash;
    for (rm_panel **end = &copy.panels, *panel; whole && (panel = made->panels);) {
        if ((whole = (*end = copy_of(context, panel, rm_panel_bytes(panel))) != NULL))
            *(end = &(*end)->next) = NULL;
        made->panels = panel->next;
        rm_free(owner, panel);
    }
    rm_block_release(owner, made);
    replace(block, &copy, !whole);
    return whole ? 0 : rm_fail(owner, ROWMERGE_OUT_OF_MEMORY, "%s", rm_message(context));
}
