#include "factor/merge.h"

#include <math.h>

#include "base/trace.h"
#include "kernels.h"

bool rm_merge_is_tiled(const rm_context *context, double flops)
{
    return flops > (context->options.tile_flops ? (double)context->options.tile_flops : 4e6);
}

static double count(const rm_staircase *stack, int64_t *rotations)
{
    double flops = 0;
    *rotations = 0;
    for (int32_t j = 0, top = 0, end = 0; j < stack->columns; j++) {
        while (end < stack->rows && stack->lead[end] <= j)
            end++;
        if (top == end)
            continue;
        top++;
        *rotations += end - top;
        flops += 4.0 * (end - top) * (stack->width - j);
    }
    return flops;
}

double rm_merge_flops(const rm_staircase *stack)
{
    int64_t rotations;
    return count(stack, &rotations);
}

int64_t rm_merge_scratch(const rm_context *context, int32_t rows, int32_t width)
{
    (void)context;
    return (int64_t)rows + width;
}

int64_t rm_merge_record_size(const rm_context *context, const rm_staircase *stack)
{
    (void)context;
    int64_t rotations;
    count(stack, &rotations);
    return 1 + 4 * rotations;
}

int32_t rm_merge(const rm_context *context, rm_staircase *stack, rm_merge_job *job)
{
    int64_t rotations;
    rm_event event = {"merge",  job->front, stack->rows, stack->columns, count(stack, &rotations),
                      rm_now(), 0};
    double *record = job->record;
    if (record)
        *record++ = (double)rotations;
    int32_t top = 0;
    for (int32_t j = 0, end = 0; j < stack->columns; j++) {
        while (end < stack->rows && stack->lead[end] <= j)
            end++;
        if (top == end)
            continue;
        for (int32_t i = top + 1; i < end; i++) {
            double *x = stack->row[top] + j, *y = stack->row[i] + j;
            double r = hypot(*x, *y), c = r > 0 ? *x / r : 1, s = r > 0 ? *y / r : 0;
            context->kernels->rotate(stack->width - j, c, s, x, y);
            if (record) {
                *record++ = top;
                *record++ = i;
                *record++ = c;
                *record++ = s;
            }
        }
        stack->lead[top++] = j;
    }
    job->flops = event.flops;
    event.end = rm_now();
    if (rm_merge_is_tiled(context, event.flops))
        job->event = rm_trace_add(context->trace, &event, &job->event, 1);
    return top;
}

void rm_merge_replay(const double *record, double *values, int32_t sides)
{
    for (int64_t left = (int64_t)*record++; left > 0; left--, record += 4)
        rm_kernels_generic.rotate(sides, record[2], record[3], values + (int64_t)record[0] * sides,
                                  values + (int64_t)record[1] * sides);
}
