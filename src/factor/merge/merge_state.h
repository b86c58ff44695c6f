/* What the parts of a merge share. method.h explains bands, transforms and strips.
 *
 * A large merge cuts its columns into tiles. Reducing a tile gives a panel, a few transforms that every tile
 * to its right must receive in order. Far tiles receive a group of panels at once, which saves memory
 * traffic. Every column meets the same transforms in the same order however the work is cut, so no size
 * changes a bit. */
#ifndef RM_MERGE_STATE_H
#define RM_MERGE_STATE_H

#include "factor/merge/merge.h"
#include "method.h"

/* The groups whose transforms are kept at once, which is how far the panels may run ahead. */
enum { RM_GROUPS_KEPT = 2 };

typedef struct {
    const rm_context *context;
    const rm_method *method;
    rm_band band;
    int32_t lanes;
    int32_t columns, width; /* rounded up to whole vectors */
    double *record;         /* where the next transform is recorded, or NULL */
} rm_merge_state;

static inline int64_t rm_round_up(int64_t count, int64_t power_of_two)
{
    return (count + power_of_two - 1) & -power_of_two;
}

/* The doubles in a transform of at most `rows` rows, a whole number of cache lines. */
static inline int64_t rm_transform_size(const rm_method *method, int64_t rows)
{
    return rm_round_up(method->transform_size(rows), RM_MOST_LANES);
}

/* The flops that reducing a column of `depth` rows spends on each column that it reaches. */
static inline int64_t rm_flops_per_column(int64_t depth)
{
    return depth > 1 ? 4 * depth - 2 : 0;
}

/* Whether the vector at `column` is triangular already, in rows that carry no weights. It then needs no
 * transform. */
static inline bool rm_is_reduced(const rm_merge_state *merge, int32_t column)
{
    if (merge->band.weight && column > 0 && merge->band.end[column - 1] > merge->band.top[column])
        return false;
    for (int32_t j = column; j < column + merge->lanes; j++)
        if (merge->band.end[j] - merge->band.top[j] > 1)
            return false;
    return true;
}

/* Visits a staircase's columns: rm_walk walk = {0}; then rm_walk_on for j = 0, 1, ... */
typedef struct {
    int32_t top, end;
} rm_walk;

/* Returns the number of rows that meet in column j. */
static inline int32_t rm_walk_on(rm_walk *walk, const rm_staircase *stack, int32_t j)
{
    while (walk->end < stack->rows && stack->lead[walk->end] <= j)
        walk->end++;
    int32_t depth = walk->end - walk->top;
    walk->top += depth > 0;
    return depth;
}

/* Reduces the vector at `column` into `transform`, and applies that up to column `limit`. */
void rm_merge_reduce_transform(rm_merge_state *merge, int32_t column, int32_t limit, double *transform);

/* record.c */
void rm_merge_record_start(rm_merge_state *merge, double *record);
void rm_merge_record_finish(const rm_merge_state *merge, double *record);

/* tiles.c */
int64_t rm_merge_tiles_scratch(const rm_context *context, const rm_method *method, int32_t rows,
                               int32_t width);
/* Creates tasks and trace events only if `tiled`. */
void rm_merge_tiles(rm_merge_state *merge, const rm_staircase *stack, rm_merge_job *job, bool tiled,
                    double *scratch);

#endif
