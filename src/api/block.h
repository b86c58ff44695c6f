/* The public handle of a Helmert block. */
#ifndef RM_API_BLOCK_H
#define RM_API_BLOCK_H

#include "api/handle.h"
#include "blocks/block.h"

struct rowmerge_block {
    rm_context context;
    rm_block block;
};

/* Moves a block that `owner` holds into the handle, or leaves the handle as it was. Releases `made` either way.
 */
int rm_block_adopt(const rm_context *owner, rm_block *made, rowmerge_block *block);

#endif
