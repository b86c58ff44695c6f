#include "factor/merge/merge.h"

#include <string.h>

#include "factor/merge/merge_state.h"

/* A merge of fewer flops has its active rows in the second-level cache, and is over in the time it takes
 * to wake another thread a few times. */
#define LARGE_FLOPS 8e6

/* See takes_rotations. Beginning a column's rotations takes as long as making them for SETUP_ROWS rows. */
enum { ROTATED_REACH = 16, SETUP_ROWS = 6 };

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

/* The scratch begins with the band's `top` and `end`. For rotations, the weights and the work follow. */
static int64_t limits_size(int64_t width)
{
    return rm_round_up(width, RM_MOST_LANES) + RM_MOST_LANES;
}

static int64_t weights_size(int64_t rows)
{
    return rm_round_up(rows, RM_MOST_LANES) + RM_MOST_LANES;
}

static int64_t work_size(const rm_method *method, int64_t rows)
{
    return rm_round_up(method->work_size(rows), RM_MOST_LANES);
}

static int64_t method_scratch(const rm_context *context, const rm_method *method, int32_t rows, int32_t width)
{
    if (is_large(context, 2.0 * rows * width * (width + 1.0)))
        return rm_merge_tiles_scratch(context, method, rows, width);
    return rm_transform_size(method, rows);
}

static bool may_rotate(const rm_context *context, int32_t width)
{
    if (context->options.merge != RM_MERGE_AUTO)
        return context->options.merge == RM_MERGE_GIVENS;
    return width > ROTATED_REACH * context->kernels->lanes;
}

int64_t rm_merge_scratch(const rm_context *context, int32_t rows, int32_t width)
{
    const rm_kernels *kernels = context->kernels;
    int64_t reflecting = 0, rotating = 0;
    if (context->options.merge != RM_MERGE_GIVENS)
        reflecting = method_scratch(context, kernels->householder, rows, width);
    if (may_rotate(context, width))
        rotating = weights_size(rows) + work_size(kernels->givens, rows) +
                   method_scratch(context, kernels->givens, rows, width);
    return limits_size(width) + (rotating > reflecting ? rotating : reflecting);
}

/* What a merge does, in the terms of rm_flops_per_column. */
typedef struct {
    int64_t per_side, trapezoid; /* the flops for one right-hand side, and for all the other columns */
    int64_t pivots;              /* the columns in which rows meet */
} workload;

/* Rotations are applied as fast as reflectors but take longer to make. That is repaid, to within a tenth,
 * once they reach so many vectors on average. The right-hand sides do not count, as they must not change a
 * bit. */
static bool takes_rotations(const rm_context *context, workload work)
{
    if (context->options.merge != RM_MERGE_AUTO)
        return context->options.merge == RM_MERGE_GIVENS;
    const int64_t making = work.per_side + work.pivots * rm_flops_per_column(SETUP_ROWS);
    return work.trapezoid > ROTATED_REACH * context->kernels->lanes * making;
}

/* Finds the rows that meet in each column, and gives the finished rows their leads. */
static workload find_band(rm_merge_state *merge, rm_staircase *stack, int32_t *top)
{
    int32_t *end = top + merge->columns + 1, *lead = stack->lead;
    int32_t rows = stack->rows, columns = stack->columns, padded = merge->columns;
    workload work = {0};
    memset(end, 0, (size_t)padded * sizeof *end);
    for (int32_t i = 0; i < rows; i++)
        end[lead[i]] = i + 1;
    int32_t finished = 0, entered = 0;
    for (int32_t j = 0; j < columns; j++) {
        entered = end[j] > entered ? end[j] : entered;
        top[j] = finished;
        end[j] = entered;
        work.per_side += rm_flops_per_column(entered - finished);
        work.trapezoid += work.per_side;
        work.pivots += entered - finished > 1;
        if (finished < entered)
            lead[finished++] = j;
    }
    for (int32_t j = columns; j < padded; j++) {
        top[j] = finished;
        end[j] = entered;
    }
    top[padded] = finished;
    merge->band.top = top;
    merge->band.end = end;
    return work;
}

void rm_merge_reduce_transform(rm_merge_state *merge, int32_t column, int32_t limit, double *transform)
{
    if (rm_is_reduced(merge, column))
        return;
    merge->method->reduce(&merge->band, column, transform);
    rm_strip rest = {merge->band.row, column + merge->lanes, limit - column - merge->lanes};
    if (rest.columns > 0)
        merge->method->apply(&merge->band, column, transform, &rest);
    if (merge->record)
        merge->record = merge->method->record(&merge->band, column, transform, merge->record);
}

/* Gives the band its weights and work, and returns the scratch that is left. */
static double *prepare_rotations(rm_merge_state *merge, int32_t rows, double *scratch)
{
    merge->band.weight = scratch;
    merge->band.work = scratch + weights_size(rows);
    for (double *weight = scratch; weight < merge->band.work; weight += RM_MOST_LANES)
        for (int i = 0; i < RM_MOST_LANES; i++)
            weight[i] = 1;
    return merge->band.work + work_size(merge->method, rows);
}

int32_t rm_merge(const rm_context *context, rm_staircase *stack, rm_merge_job *job)
{
    int32_t lanes = context->kernels->lanes;
    rm_merge_state merge = {
        .context = context,
        .band.row = stack->row,
        .lanes = lanes,
        .columns = (int32_t)rm_round_up(stack->columns, lanes),
        .width = (int32_t)rm_round_up(stack->width, lanes),
    };
    const workload work = find_band(&merge, stack, (int32_t *)job->scratch);
    job->flops = (double)(work.trapezoid + work.per_side * (stack->width - stack->columns));
    job->rotated = takes_rotations(context, work);
    merge.method = job->rotated ? context->kernels->givens : context->kernels->householder;
    double *scratch = job->scratch + limits_size(stack->width);
    if (job->rotated)
        scratch = prepare_rotations(&merge, stack->rows, scratch);
    if (job->record)
        rm_merge_record_start(&merge, job->record);

    if (is_large(context, job->flops))
        rm_merge_tiles(&merge, stack, job, rm_merge_is_tiled(context, job->flops), scratch);
    else
        for (int32_t column = 0; column < merge.columns; column += lanes)
            rm_merge_reduce_transform(&merge, column, merge.width, scratch);

    if (job->record)
        rm_merge_record_finish(&merge, job->record);
    return merge.band.top[merge.columns];
}
