/* A Helmert block: all that some rows say about their junction unknowns, as fewer rows on those alone.
 *
 * Put in the place of the rows that it came from, a block leaves the solution and the cofactors of the other
 * unknowns and the weighted residual norms as they were. `eliminated` makes up the rank and the degrees of
 * freedom. docs/blocks.md gives the method. */
#ifndef RM_BLOCK_H
#define RM_BLOCK_H

#include "factor/remainder.h"
#include "problem/added.h"
#include "problem/store.h"

/* Starts zeroed, and owns what it points to. */
typedef struct {
    int32_t unknowns, sides;
    rm_panel *panels; /* their columns are the block's unknowns, 0 .. unknowns - 1, none twice in one */
    rm_eliminated eliminated;
    bool complement;
    char *names; /* a line for each unknown, or NULL */
    rm_claims claims;
    double flops; /* that made it here; not saved */
} rm_block;

void rm_block_release(const rm_context *context, rm_block *block);

/* A block, with the column of the store for each of its unknowns. */
typedef struct {
    const rm_block *block;
    const int32_t *column;
} rm_placed_block;

/* Appends the rows, and the record. It refuses a block whose claims clash with those before. */
int rm_block_add(const rm_context *context, rm_placed_block placed, rm_store *store, rm_added *added);

/* pack.c. Names and claims stay behind. Release the block after a failure too. */
int64_t rm_block_packed_bytes(const rm_block *block);
void rm_block_pack(const rm_block *block, char *bytes);
int rm_block_unpack(const rm_context *context, const char *bytes, int64_t size, rm_block *block);

/* names.c */
/* Sets used[j] for each column with an entry. `buffer` is as for rm_rows_get. */
void rm_mark_used(const rm_rows *rows, void *buffer, uint8_t *used);
/* The number of lines, of which the last need not end in a line feed. */
int64_t rm_count_lines(const char *text);
/* A copy from rm_allocate. NULL gives NULL and succeeds. */
int rm_copy_text(const rm_context *context, const char *text, char **copy);

/* Gives the block the names of its unknowns, and its claims. `names` has a line for each column of the rows,
 * and `index` gives each column's place in the block, or -1. A column without entries claims nothing. */
int rm_block_name(const rm_context *context, const rm_rows *rows, const int32_t *index, const char *names,
                  const rm_claims *inherited, rm_block *block);
/* The union, or ROWMERGE_BAD_INPUT if one has an unknown that the other eliminated. */
int rm_claims_join(const rm_context *context, rm_claims a, rm_claims b, rm_claims *joined);

#endif
