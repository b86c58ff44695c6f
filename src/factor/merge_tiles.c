#include "factor/merge_tiles.h"

#include "base/trace.h"

enum {
    /* A group has this many columns for each GROUP_WIDTH of the front: more saves copying, but costs scratch.
     */
    GROUP_COLUMNS = 48,
    GROUP_WIDTH = 640,
    MOST_GROUP_COLUMNS = 192,
    /* From this depth on a strip is worth copying, so that its rows share pages and cache lines. */
    COPY_DEPTH = 256,
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t pieces(int64_t count, int64_t size)
{
    return (count + size - 1) / size;
}

static rm_tile_sizes choose_sizes(const rm_context *context, int32_t width)
{
    const rm_options *options = &context->options;
    int64_t lanes = context->kernels->lanes, all = width > 0 ? width : 1;
    int64_t tile = options->tile_columns > 0 ? options->tile_columns : RM_STRIP_VECTORS * lanes;
    int64_t panel = options->panel_columns > 0
                        ? options->panel_columns
                        : least(GROUP_COLUMNS * pieces(all, GROUP_WIDTH), MOST_GROUP_COLUMNS);
    tile = rm_round_up(least(tile, all), lanes);
    int64_t tiles = pieces(all, tile);
    /* The chain of panels cannot feed more threads than half the tiles. */
    int64_t workers = least(context->threads, tiles / 2 + 1);
    return (rm_tile_sizes){(int32_t)tile, (int32_t)pieces(least(panel, all), tile), (int32_t)tiles,
                           (int32_t)workers};
}

static int64_t blocks_kept(const rm_context *context, const rm_tile_sizes *sizes)
{
    int64_t panels = least((int64_t)RM_GROUPS_KEPT * sizes->group, sizes->tiles);
    return panels * (sizes->tile_columns / context->kernels->lanes);
}

/* A worker's strip is a pointer for each row, then the rows. */
static int64_t strip_size(const rm_context *context, int64_t rows)
{
    return rm_round_up(rows, RM_MOST_LANES) * (1 + RM_STRIP_VECTORS * context->kernels->lanes);
}

int64_t rm_merge_tiles_scratch(const rm_context *context, int32_t rows, int32_t width)
{
    rm_tile_sizes sizes = choose_sizes(context, width);
    int64_t integers = (int64_t)(4 + RM_GROUPS_KEPT) * sizes.tiles + 2 * sizes.workers;
    return blocks_kept(context, &sizes) * rm_block_size(context, rows) +
           sizes.workers * strip_size(context, rows) + pieces(integers, 2);
}

static double *block_of(const rm_tiling *tiling, int32_t column)
{
    return tiling->blocks + column / tiling->merge->lanes % tiling->blocks_kept * tiling->block_size;
}

static int32_t tile_start(const rm_tiling *tiling, int32_t tile, int32_t limit)
{
    return (int32_t)least((int64_t)tile * tiling->sizes.tile_columns, limit);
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

/* A group's first panel also waits for the readers of the blocks that it overwrites. */
static void trace_panel(rm_tiling *tiling, int32_t panel, double start)
{
    const rm_band *band = &tiling->merge->band;
    int32_t first = tile_start(tiling, panel, tiling->merge->columns);
    int32_t last = tile_start(tiling, panel + 1, tiling->merge->columns);
    int32_t limit = tile_start(tiling, panel + 1, tiling->width);
    rm_event event = {"panel", tiling->front, rows_reached(band, first, last), limit - first, 0,
                      start,   rm_now()};
    for (int32_t j = first; j < last; j++)
        event.flops += (double)(column_flops(band, j) * (limit - j));
    int32_t *after = tiling->last_event + panel, count = 1;
    if (panel % tiling->sizes.group == 0 && panel / tiling->sizes.group >= RM_GROUPS_KEPT) {
        after = group_events(tiling, panel) + panel;
        after[0] = tiling->last_event[panel];
        count = tiling->sizes.tiles - panel;
    }
    tiling->last_event[panel] = rm_trace_add(tiling->trace, &event, after, count);
}

void rm_tiling_reduce(rm_tiling *tiling, int32_t panel)
{
    rm_merge_state *merge = tiling->merge;
    double start = tiling->trace ? rm_now() : 0;
    int32_t last = tile_start(tiling, panel + 1, merge->columns),
            limit = tile_start(tiling, panel + 1, merge->width);
    for (int32_t column = tile_start(tiling, panel, last); column < last; column += merge->lanes)
        rm_merge_reduce_block(merge, column, limit, block_of(tiling, column));
    if (tiling->trace)
        trace_panel(tiling, panel, start);
}

/* The blocks of columns first .. last - 1, and the copy through which they reach a strip, if any. */
typedef struct {
    int32_t first, last;
    const double *blocks;
    double **copy;
    bool deep;
} batch;

static batch prepare_batch(const rm_tiling *tiling, const rm_update *update, int32_t worker)
{
    const rm_merge_state *merge = tiling->merge;
    batch b = {tile_start(tiling, update->first_panel, merge->columns),
               tile_start(tiling, update->last_panel, merge->columns), NULL, NULL, false};
    b.blocks = block_of(tiling, b.first);
    int32_t top = merge->band.top[b.first], rows = rows_reached(&merge->band, b.first, b.last);
    b.deep = rows - (b.last - b.first) >= COPY_DEPTH && update->last_panel - update->first_panel > 1;
    if (!b.deep && !update->crowded_left && !update->crowded_right)
        return b;
    double *strip = tiling->strips + worker * strip_size(merge->context, tiling->rows);
    double *entries = strip + rm_round_up(tiling->rows, RM_MOST_LANES);
    b.copy = (double **)strip;
    for (int64_t i = 0; i < rows; i++)
        b.copy[top + i] = entries + i * RM_STRIP_VECTORS * merge->lanes;
    return b;
}

static void update_strip(const rm_tiling *tiling, const batch *b, int32_t offset, int32_t columns,
                         bool copied)
{
    const rm_merge_state *merge = tiling->merge;
    const rm_band *band = &merge->band;
    rm_strip home = {band->row, offset, columns}, copy = {b->copy, 0, columns};
    int32_t top = band->top[b->first], end = band->end[b->last - 1];
    if (copied)
        merge->context->kernels->copy_strip(top, end, &home, &copy);
    const double *block = b->blocks;
    for (int32_t column = b->first; column < b->last; column += merge->lanes, block += tiling->block_size)
        if (!rm_is_reduced(merge, column))
            merge->method->apply(band, column, block, copied ? &copy : &home);
    if (copied)
        merge->context->kernels->copy_strip(top, end, &copy, &home);
}

void rm_tiling_update(rm_tiling *tiling, const rm_update *update, int32_t worker)
{
    const rm_merge_state *merge = tiling->merge;
    rm_event event = {.kind = "tile", .front = tiling->front, .end = tiling->trace ? rm_now() : 0};
    batch b = prepare_batch(tiling, update, worker);
    event.rows = rows_reached(&merge->band, b.first, b.last);
    int64_t flops = 0;
    for (int32_t j = b.first; j < b.last; j++)
        flops += column_flops(&merge->band, j);

    int32_t strip = RM_STRIP_VECTORS * merge->lanes;
    for (int32_t tile = update->first_tile; tile < update->last_tile; tile++) {
        int32_t first = tile_start(tiling, tile, merge->width),
                last = tile_start(tiling, tile + 1, merge->width);
        /* Working in place beside another thread would pass the cache lines at the edge to and fro. */
        bool crowded = (tile == update->first_tile && update->crowded_left) ||
                       (tile == update->last_tile - 1 && update->crowded_right);
        for (int32_t offset = first; offset < last; offset += strip)
            update_strip(tiling, &b, offset, (int32_t)least(strip, last - offset), b.deep || crowded);
        if (!tiling->trace)
            continue;
        event.columns = tile_start(tiling, tile + 1, tiling->width) - first;
        event.flops = (double)(flops * event.columns);
        event.start = event.end;
        event.end = rm_now();
        int32_t after[] = {tiling->last_event[tile], tiling->last_event[update->last_panel - 1]};
        tiling->last_event[tile] = rm_trace_add(tiling->trace, &event, after, 2);
        group_events(tiling, update->first_panel)[tile] = tiling->last_event[tile];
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
        .sizes = choose_sizes(context, stack->width),
        .rows = stack->rows,
        .width = stack->width,
        .blocks = scratch,
        .trace = tiled ? context->trace : NULL,
        .front = job->front,
    };
    int32_t tiles = tiling.sizes.tiles, deepest = 0;
    for (int32_t column = 0; column < merge->columns; column += merge->lanes) {
        int32_t rows = rows_reached(&merge->band, column, column + merge->lanes);
        deepest = rows > deepest ? rows : deepest;
    }
    tiling.panels = (int32_t)pieces(merge->columns, tiling.sizes.tile_columns);
    tiling.block_size = rm_block_size(context, deepest);
    tiling.blocks_kept = blocks_kept(context, &tiling.sizes);
    tiling.strips = scratch + tiling.blocks_kept * tiling.block_size;
    tiling.last_event = (int32_t *)(tiling.strips + tiling.sizes.workers * strip_size(context, stack->rows));
    tiling.group_event = tiling.last_event + tiles;
    tiling.schedule_space = tiling.group_event + (int64_t)RM_GROUPS_KEPT * tiles;
    for (int32_t tile = 0; tile < tiles; tile++)
        tiling.last_event[tile] = job->event;

    rm_tiling_run(&tiling, tiled && job->tasks);
    if (tiled)
        job->event = tiling.trace ? trace_end(&tiling) : RM_NO_EVENT;
}
