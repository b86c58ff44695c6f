/* Gathers what a front would stack into groups, each merged first in a front without pivots. */
#ifndef RM_GROUP_H
#define RM_GROUP_H

#include "analyze/tree/draft.h"

enum { RM_OWN_ROWS = -1 };

/* What a front stacks: a child's trapezoid, or a run of own rows with one pattern. */
typedef struct {
    int32_t
        front; /* the child, or RM_OWN_ROWS. Numbers from draft->fronts on are the workshop's own fronts */
    int32_t first; /* of the run, in draft->row */
    int32_t rows;
} rm_piece;

/* The fronts made for one chunk of the draft. */
typedef struct {
    rm_draft_front *front;
    int32_t *supervariable;
    int64_t fronts, listed, front_room, supervariable_room;
} rm_additions;

/* One worker's tools. */
typedef struct {
    const rm_context *context;
    rm_draft *draft;
    rm_additions *added;
    void *buffer;                /* for rm_rows_get */
    int32_t *row_supervariables; /* for rm_row_supervariables */
    int32_t *mark;               /* per supervariable; zero between uses */
    int status;                  /* once it is set, no more fronts are made */
} rm_workshop;

/* The tallest stack that is wanted at this width. */
int64_t rm_height_limit(int32_t width);
bool rm_is_oversized(int64_t height, int64_t children, int32_t width);

/* The supervariables of a piece, perhaps with repeats. Valid until the workshop is used again. */
const int32_t *rm_piece_supervariables(rm_workshop *shop, rm_piece piece, int32_t *count);

/* Gives the pieces to front f. */
void rm_assign_pieces(rm_workshop *shop, const rm_piece *pieces, int32_t count, int32_t f);

/* Merges consecutive pieces until what is left fits a front of this width. Returns how many are left. */
int32_t rm_bound_pieces(rm_workshop *shop, rm_piece *pieces, int32_t count, int32_t width);

/* Makes one front of all the pieces, which have `width` columns together, and returns its trapezoid. */
rm_piece rm_merge_pieces(rm_workshop *shop, rm_piece *pieces, int32_t count, int32_t width);

#endif
