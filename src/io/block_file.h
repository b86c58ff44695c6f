/* A Helmert block in the file that docs/block-format.md describes. */
#ifndef RM_BLOCK_FILE_H
#define RM_BLOCK_FILE_H

#include "blocks/block.h"

int rm_block_save(const rm_context *context, const rm_block *block, const char *path);
/* Reads and validates. Release the block whatever the status. */
int rm_block_load(const rm_context *context, const char *path, rm_block *block);

#endif
