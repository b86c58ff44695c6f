/* The steps of a large merge (tiles.c), and the order in which threads take them (schedule.c). */
#ifndef RM_TILES_H
#define RM_TILES_H

#include "factor/merge/merge_state.h"

typedef struct {
    int32_t tile_columns; /* a whole number of vectors */
    int32_t group;        /* panels in a group */
    int32_t tiles;
    int32_t workers; /* the most threads that take part */
} rm_tile_sizes;

typedef struct {
    rm_merge_state *merge;
    rm_tile_sizes sizes;
    int32_t panels; /* the first tiles; the others hold right-hand sides alone */
    int32_t rows, width;

    double *transforms; /* a ring */
    int64_t transform_size, transforms_kept;
    double *strips; /* one per worker */
    int64_t strip_size;

    struct rm_trace *trace; /* may be NULL */
    int32_t front;
    int32_t *last_event;  /* per tile */
    int32_t *group_event; /* per kept group and tile: the last event that read the group's transforms */

    int32_t *schedule_space; /* for schedule.c: 3 * tiles + 2 * workers */
} rm_tiling;

/* Tiles first_tile .. last_tile - 1 receive panels first_panel .. last_panel - 1, which lie in one group. */
typedef struct {
    int32_t first_tile, last_tile;
    int32_t first_panel, last_panel;
    bool crowded_left, crowded_right; /* another thread may be at work on the neighbouring tile */
} rm_step;

void rm_tiling_update(rm_tiling *tiling, const rm_step *step, int32_t worker);

/* The step's one tile has received all earlier panels but the last. It receives that, and is reduced. */
void rm_tiling_reduce(rm_tiling *tiling, const rm_step *step, int32_t worker);

/* Takes every step, with the help of OpenMP tasks if `tasks`. */
void rm_tiling_run(rm_tiling *tiling, bool tasks);

#endif
