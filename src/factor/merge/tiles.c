#include "factor/merge/tiles.h"

#include <string.h>

#include "base/parallel.h"
#include "base/trace.h"

enum {
    /* A group has this many columns for each GROUP_WIDTH of the front: more saves copying, but costs scratch.
     */
    GROUP_COLUMNS = 48,
    GROUP_WIDTH = 640,
    MOST_GROUP_COLUMNS = 192,
    /* From this depth on a strip is worth copying, so that its rows share pages and cache lines. */
    COPY_DEPTH = 256,
    /* So many threads wait for the chain of panels. Narrower tiles shorten it, though each is slower. */
    MANY_THREADS = 24,
};

static int64_t tile_vectors(const rm_context *context, const rm_method *method)
{
    return rm_threads_to_cut_for(context) >= MANY_THREADS ? 2 : method->strip_vectors;
}

static rm_tile_sizes choose_sizes(const rm_context *context, const rm_method *method, int32_t width)
{
    const rm_options *options = &context->options;
    int64_t lanes = context->kernels->lanes, all = width > 0 ? width : 1;
    int64_t tile = options->tile_columns > 0 ? options->tile_columns : tile_vectors(context, method) * lanes;
    int64_t panel = options->panel_columns > 0
                        ? options->panel_columns
                        : rm_least(GROUP_COLUMNS * rm_divide_up(all, GROUP_WIDTH), MOST_GROUP_COLUMNS);
    tile = rm_round_up(rm_least(tile, all), lanes);
    int64_t tiles = rm_divide_up(all, tile);
    /* The chain of panels cannot feed more threads than half the tiles. */
    int64_t workers = rm_least(context->threads, tiles / 2 + 1);
    return (rm_tile_sizes){(int32_t)tile, (int32_t)rm_divide_up(rm_least(panel, all), tile), (int32_t)tiles,
                           (int32_t)workers};
}

static int64_t transforms_kept(const rm_context *context, const rm_tile_sizes *sizes)
{
    int64_t panels = rm_least((int64_t)RM_GROUPS_KEPT * sizes->group, sizes->tiles);
    return panels * (sizes->tile_columns / context->kernels->lanes);
}

/* A worker's strip is a pointer for each row, then the rows. */
static int64_t strip_size(const rm_context *context, const rm_method *method, int64_t rows)
{
    return rm_round_up(rows, RM_MOST_LANES) * (1 + method->strip_vectors * context->kernels->lanes);
}

int64_t rm_merge_tiles_scratch(const rm_context *context, const rm_method *method, int32_t rows,
                               int32_t width)
{
    rm_tile_sizes sizes = choose_sizes(context, method, width);
    int64_t integers = (int64_t)(4 + RM_GROUPS_KEPT) * sizes.tiles + 2 * sizes.workers;
    return transforms_kept(context, &sizes) * rm_transform_size(method, rows) +
           sizes.workers * strip_size(context, method, rows) + rm_divide_up(integers, 2);
}

static double *transform_of(const rm_tiling *tiling, int32_t column)
{
    return tiling->transforms +
           column / tiling->merge->lanes % tiling->transforms_kept * tiling->transform_size;
}

static int32_t tile_start(const rm_tiling *tiling, int32_t tile, int32_t limit)
{
    return (int32_t)rm_least((int64_t)tile * tiling->sizes.tile_columns, limit);
}

static int32_t *group_events(const rm_tiling *tiling, int32_t panel)
{
    return tiling->group_event +
           (int64_t)(panel / tiling->sizes.group % RM_GROUPS_KEPT) * tiling->sizes.tiles;
}

static int32_t rows_reached(const rm_band *band, int32_t first_column, int32_t last_column)
{
    return band->end[last_column - 1] - band->top[first_column];
}

static int64_t column_flops(const rm_band *band, int32_t j)
{
    return band->top[j + 1] > band->top[j] ? rm_flops_per_column(band->end[j] - band->top[j]) : 0;
}

/* The transforms of columns first .. last - 1, and the rows top .. end - 1 that they reach. */
typedef struct {
    int32_t first, last, top, end;
    int64_t flops; /* per column that receives them */
} batch;

static batch batch_of(const rm_tiling *tiling, int32_t first_panel, int32_t last_panel)
{
    const rm_merge_state *merge = tiling->merge;
    batch b = {.first = tile_start(tiling, first_panel, merge->columns),
               .last = tile_start(tiling, last_panel, merge->columns)};
    b.top = merge->band.top[b.first];
    b.end = b.last > b.first ? merge->band.end[b.last - 1] : b.top;
    for (int32_t j = b.first; j < b.last; j++)
        b.flops += column_flops(&merge->band, j);
    return b;
}

static int32_t strip_columns(const rm_merge_state *merge)
{
    return merge->method->strip_vectors * merge->lanes;
}

static bool is_deep(const batch *b)
{
    return (b->end - b->top) - (b->last - b->first) >= COPY_DEPTH;
}

/* The worker's room for a strip of the batch's rows, addressed from `offset` on. */
static double **lay_out_copy(const rm_tiling *tiling, const batch *b, int32_t offset, int32_t worker)
{
    double *strip = tiling->strips + worker * tiling->strip_size;
    double **row = (double **)strip, *entries = strip + rm_round_up(tiling->rows, RM_MOST_LANES) - offset;
    for (int64_t i = b->top; i < b->end; i++)
        row[i] = entries + (i - b->top) * strip_columns(tiling->merge);
    return row;
}

static void apply_batch(const rm_tiling *tiling, const batch *b, const rm_strip *strip)
{
    const rm_merge_state *merge = tiling->merge;
    const double *transform = transform_of(tiling, b->first);
    for (int32_t column = b->first; column < b->last;
         column += merge->lanes, transform += tiling->transform_size)
        if (!rm_is_reduced(merge, column))
            merge->method->apply(&merge->band, column, transform, strip);
}

/* A group's first panel also waits for the readers of the transforms that it overwrites. */
static void trace_panel(rm_tiling *tiling, int32_t panel, const batch *previous, double start)
{
    const rm_band *band = &tiling->merge->band;
    int32_t first = previous->last, last = tile_start(tiling, panel + 1, tiling->merge->columns);
    int32_t limit = tile_start(tiling, panel + 1, tiling->width);
    int64_t flops = previous->flops * (limit - first);
    for (int32_t j = first; j < last; j++)
        flops += column_flops(band, j) * (limit - j);
    rm_event event = {"panel", tiling->front, rows_reached(band, first, last), limit - first, (double)flops,
                      start,   rm_now()};
    int32_t count = panel > 0 ? 2 : 1;
    const int32_t *after = tiling->last_event + panel + 1 - count;
    if (panel % tiling->sizes.group == 0 && panel / tiling->sizes.group >= RM_GROUPS_KEPT) {
        after = memcpy(group_events(tiling, panel) + panel - 1, after, 2 * sizeof *after);
        count = tiling->sizes.tiles - panel + 1;
    }
    tiling->last_event[panel] = rm_trace_add(tiling->trace, &event, after, count);
}

void rm_tiling_reduce(rm_tiling *tiling, const rm_step *step, int32_t worker)
{
    rm_merge_state merge = *tiling->merge;
    double start = tiling->trace ? rm_now() : 0;
    int32_t panel = step->first_tile;
    batch previous = batch_of(tiling, panel > 0 ? panel - 1 : 0, panel);
    int32_t first = previous.last, last = tile_start(tiling, panel + 1, merge.columns);
    int32_t limit = tile_start(tiling, panel + 1, merge.width);
    rm_strip home = {merge.band.row, first, limit - first}, work = home;

    bool copied = (is_deep(&previous) || step->crowded_right) && home.columns <= strip_columns(&merge);
    if (copied) {
        /* Rows that begin within the tile stay where they are. */
        double **row = lay_out_copy(tiling, &previous, first, worker);
        for (int32_t i = previous.end; i < merge.band.end[last - 1]; i++)
            row[i] = home.row[i];
        work.row = merge.band.row = row;
        merge.context->kernels->copy_strip(previous.top, previous.end, &home, &work);
    }
    apply_batch(tiling, &previous, &work);
    for (int32_t column = first; column < last; column += merge.lanes)
        rm_merge_reduce_transform(&merge, column, limit, transform_of(tiling, column));
    if (copied)
        merge.context->kernels->copy_strip(previous.top, previous.end, &work, &home);
    tiling->merge->record = merge.record;
    if (tiling->trace)
        trace_panel(tiling, panel, &previous, start);
}

/* Works through the copy, if there is one. */
static void update_tile(const rm_tiling *tiling, const batch *b, int32_t tile, double *const *copy_row)
{
    const rm_merge_state *merge = tiling->merge;
    int32_t strip = strip_columns(merge), last = tile_start(tiling, tile + 1, merge->width);
    for (int32_t offset = tile_start(tiling, tile, last); offset < last; offset += strip) {
        rm_strip home = {merge->band.row, offset, (int32_t)rm_least(strip, last - offset)};
        rm_strip copy = {copy_row, 0, home.columns};
        if (copy_row)
            merge->context->kernels->copy_strip(b->top, b->end, &home, &copy);
        apply_batch(tiling, b, copy_row ? &copy : &home);
        if (copy_row)
            merge->context->kernels->copy_strip(b->top, b->end, &copy, &home);
    }
}

void rm_tiling_update(rm_tiling *tiling, const rm_step *step, int32_t worker)
{
    rm_event event = {.kind = "tile", .front = tiling->front};
    batch b = batch_of(tiling, step->first_panel, step->last_panel);
    double **copy_row = NULL;
    for (int32_t tile = step->first_tile; tile < step->last_tile; tile++) {
        event.start = tiling->trace ? rm_now() : 0;
        /* Working in place beside another thread would pass the cache lines at the edge to and fro. */
        bool copied = is_deep(&b) || (tile == step->first_tile && step->crowded_left) ||
                      (tile == step->last_tile - 1 && step->crowded_right);
        if (copied && !copy_row)
            copy_row = lay_out_copy(tiling, &b, 0, worker);
        update_tile(tiling, &b, tile, copied ? copy_row : NULL);
        if (!tiling->trace)
            continue;
        event.rows = b.end - b.top;
        event.columns = tile_start(tiling, tile + 1, tiling->width) - tile_start(tiling, tile, tiling->width);
        event.flops = (double)(b.flops * event.columns);
        event.end = rm_now();
        int32_t after[] = {tiling->last_event[tile], tiling->last_event[step->last_panel - 1]};
        tiling->last_event[tile] = rm_trace_add(tiling->trace, &event, after, 2);
        group_events(tiling, step->first_panel)[tile] = tiling->last_event[tile];
    }
}

/* The one event that follows all the others. */
static int32_t trace_end(const rm_tiling *tiling)
{
    const int32_t *last = tiling->last_event + tiling->panels - 1;
    int32_t count = tiling->sizes.tiles - tiling->panels + 1;
    if (count == 1)
        return *last;
    double now = rm_now();
    return rm_trace_add(tiling->trace, &(rm_event){"join", tiling->front, 0, 0, 0, now, now}, last, count);
}

void rm_merge_tiles(rm_merge_state *merge, const rm_staircase *stack, rm_merge_job *job, bool tiled,
                    double *scratch)
{
    const rm_context *context = merge->context;
    rm_tiling tiling = {
        .merge = merge,
        .sizes = choose_sizes(context, merge->method, stack->width),
        .rows = stack->rows,
        .width = stack->width,
        .transforms = scratch,
        .trace = tiled ? context->trace : NULL,
        .front = job->front,
    };
    int32_t tiles = tiling.sizes.tiles, deepest = 0;
    for (int32_t column = 0; column < merge->columns; column += merge->lanes) {
        int32_t rows = rows_reached(&merge->band, column, column + merge->lanes);
        deepest = rows > deepest ? rows : deepest;
    }
    tiling.panels = (int32_t)rm_divide_up(merge->columns, tiling.sizes.tile_columns);
    tiling.transform_size = rm_transform_size(merge->method, deepest);
    tiling.transforms_kept = transforms_kept(context, &tiling.sizes);
    tiling.strips = scratch + tiling.transforms_kept * tiling.transform_size;
    tiling.strip_size = strip_size(context, merge->method, stack->rows);
    tiling.last_event = (int32_t *)(tiling.strips + tiling.sizes.workers * tiling.strip_size);
    tiling.group_event = tiling.last_event + tiles;
    tiling.schedule_space = tiling.group_event + (int64_t)RM_GROUPS_KEPT * tiles;
    for (int32_t tile = 0; tile < tiles; tile++)
        tiling.last_event[tile] = job->event;

    rm_tiling_run(&tiling, tiled && job->tasks);
    if (tiled)
        job->event = tiling.trace ? trace_end(&tiling) : RM_NO_EVENT;
}
