#include "factor/merge/merge.h"

#include <string.h>

#include "factor/merge/merge_state.h"

/* A merge of fewer flops has its active rows in the second-level cache, and is over in the time it takes
 * to wake another thread a few times. */
#define LARGE_FLOPS 8e6

bool rm_merge_is_tiled(const rm_context *context, double flops)
{
    int64_t limit = context->options.tile_flops;
    return flops > (limit > 0 ? (double)limit : LARGE_FLOPS);
}

static bool is_large(const rm_context *context, double flops)
{
    return flops > LARGE_FLOPS || rm_merge_is_tiled(context, flops);
}

double rm_merge_flops(const rm_staircase *stack)
{
    rm_walk walk = {0};
    int64_t flops = 0;
    for (int32_t j = 0; j < stack->columns; j++)
        flops += rm_flops_per_column(rm_walk_on(&walk, stack, j)) * (stack->width - j);
    return (double)flops;
}

/* The doubles that hold a band's two arrays. */
static int64_t band_size(int64_t width)
{
    return rm_round_up(width, RM_MOST_LANES) + RM_MOST_LANES;
}

int64_t rm_merge_scratch(const rm_context *context, int32_t rows, int32_t width)
{
    double most_flops = 2.0 * rows * width * (width + 1.0);
    if (is_large(context, most_flops))
        return band_size(width) + rm_merge_tiles_scratch(context, rows, width);
    return band_size(width) + rm_block_size(context, rows);
}

/* Finds the rows that meet in each column, gives the finished rows their leads, and counts the flops. */
static double find_band(rm_merge_state *merge, rm_staircase *stack, int32_t *top)
{
    int32_t *end = top + merge->columns + 1, *lead = stack->lead;
    int32_t rows = stack->rows, columns = stack->columns, padded = merge->columns;
    int64_t flops = 0, width = stack->width;
    memset(end, 0, (size_t)padded * sizeof *end);
    for (int32_t i = 0; i < rows; i++)
        end[lead[i]] = i + 1;
    int32_t finished = 0, entered = 0;
    for (int32_t j = 0; j < columns; j++) {
        entered = end[j] > entered ? end[j] : entered;
        top[j] = finished;
        end[j] = entered;
        flops += rm_flops_per_column(entered - finished) * (width - j);
        if (finished < entered)
            lead[finished++] = j;
    }
    for (int32_t j = columns; j < padded; j++) {
        top[j] = finished;
        end[j] = entered;
    }
    top[padded] = finished;
    merge->band = (rm_band){stack->row, top, end};
    return (double)flops;
}

void rm_merge_reduce_block(rm_merge_state *merge, int32_t column, int32_t limit, double *block)
{
    if (rm_is_reduced(merge, column))
        return;
    merge->method->reduce(&merge->band, column, block);
    rm_strip rest = {merge->band.row, column + merge->lanes, limit - column - merge->lanes};
    if (rest.columns > 0)
        merge->method->apply(&merge->band, column, block, &rest);
    if (merge->record)
        rm_merge_record_block(merge, column, block);
}

int32_t rm_merge(const rm_context *context, rm_staircase *stack, rm_merge_job *job)
{
    int32_t lanes = context->kernels->lanes;
    rm_merge_state merge = {
        .context = context,
        .method = rm_merge_method(context),
        .lanes = lanes,
        .columns = (int32_t)rm_round_up(stack->columns, lanes),
        .width = (int32_t)rm_round_up(stack->width, lanes),
        .record = job->record,
    };
    double *scratch = job->scratch + band_size(stack->width);
    job->flops = find_band(&merge, stack, (int32_t *)job->scratch);
    if (merge.record)
        rm_merge_record_start(&merge);

    if (is_large(context, job->flops))
        rm_merge_tiles(&merge, stack, job, rm_merge_is_tiled(context, job->flops), scratch);
    else
        for (int32_t column = 0; column < merge.columns; column += lanes)
            rm_merge_reduce_block(&merge, column, merge.width, scratch);

    if (merge.record)
        rm_merge_record_finish(&merge);
    return merge.band.top[merge.columns];
}
