/* The shape of every merge, which follows from the leads alone. */
#include "analyze/plan.h"
#include "analyze/reach.h"
#include "base/parallel.h"
#include "base/scratch.h"

typedef struct {
    const rm_rows *rows;
    rm_plan *plan;
    int chunks;
    char *buffers;
    int32_t *lead;     /* per row: its first position */
    int32_t *starting; /* per position: the rows of the current front that start there */
    int32_t *waiting;  /* per front: how many of the leads on the stack are for it */
    int32_t *stack;    /* the leads of the trapezoids that wait for their parents */
    int64_t top;
} survey;

static int find_leads(void *data, rm_chunk chunk)
{
    const survey *s = data;
    const int32_t *position = s->plan->position;
    void *buffer = s->buffers + chunk.worker * rm_rows_buffer_size(s->rows);
    const int32_t end = rm_chunk_start(s->rows->count, chunk.number + 1, s->chunks);
    for (int32_t i = rm_chunk_start(s->rows->count, chunk.number, s->chunks); i < end; i++)
        s->lead[i] = rm_row_lead(rm_rows_get(s->rows, i, buffer), position, INT32_MAX);
    return 0;
}

static void measure_front(survey *s, int32_t f)
{
    rm_plan *plan = s->plan;
    const int32_t *column = plan->column + plan->column_start[f];
    const int32_t width = rm_plan_width(plan, f);
    const int32_t pivots = rm_plan_pivots(plan, f);
    for (int32_t k = plan->row_start[f]; k < plan->row_start[f + 1]; k++)
        s->starting[s->lead[plan->row[k]]]++;
    for (int32_t k = 0; k < s->waiting[f]; k++)
        s->starting[s->stack[--s->top]]++;
    const int64_t bottom = s->top;
    int32_t height = 0, merged = 0;
    int64_t stacked = 0;
    double flops = 0;
    for (int32_t j = 0; j < width; j++) {
        height += s->starting[column[j]];
        s->starting[column[j]] = 0;
        stacked += height;
        if (merged == height)
            continue;
        const double depth = height - merged++;
        flops += depth > 1 ? (4 * depth - 2) * (width - j) : 0;
        if (j >= pivots)
            s->stack[s->top++] = column[j];
    }
    if (plan->parent[f] >= 0)
        s->waiting[plan->parent[f]] += (int32_t)(s->top - bottom);
    plan->height[f] = height;
    plan->merged[f] = merged;
    plan->stacked[f] = stacked;
    plan->flops[f] = flops;
    plan->total_flops += flops;
    plan->nnz_r += (int64_t)pivots * width - (int64_t)pivots * (pivots - 1) / 2;
}

static bool allocate_shape(const rm_context *context, rm_plan *plan)
{
    return (plan->height || (plan->height = rm_allocate(context, plan->fronts, sizeof *plan->height))) &&
           (plan->merged || (plan->merged = rm_allocate(context, plan->fronts, sizeof *plan->merged))) &&
           (plan->stacked || (plan->stacked = rm_allocate(context, plan->fronts, sizeof *plan->stacked))) &&
           (plan->flops || (plan->flops = rm_allocate(context, plan->fronts, sizeof *plan->flops)));
}

int rm_plan_measure(const rm_context *context, const rm_rows *rows, rm_plan *plan)
{
    if (!allocate_shape(context, plan))
        return ROWMERGE_OUT_OF_MEMORY;
    rm_scratch scratch = {.context = context};
    survey s = {
        .rows = rows, .plan = plan, .chunks = rm_chunk_count(rows->start[rows->count], RM_MANY_CHUNKS)};
    s.buffers = rm_scratch_take(&scratch, context->threads, rm_rows_buffer_size(rows));
    s.lead = rm_scratch_indices(&scratch, rows->count);
    s.starting = rm_scratch_zeroed(&scratch, plan->columns, sizeof *s.starting);
    s.waiting = rm_scratch_zeroed(&scratch, plan->fronts, sizeof *s.waiting);
    /* No merge makes rows, so no more can wait than there are. */
    s.stack = rm_scratch_indices(&scratch, plan->row_start[plan->fronts]);
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, (rm_loop){s.chunks, 1, find_leads, .data = &s});
        status = rm_rows_status(context, rows);
    }
    plan->nnz_r = 0;
    plan->total_flops = 0;
    for (int32_t f = 0; f < plan->fronts && !status; f++)
        measure_front(&s, f);
    rm_scratch_release(&scratch);
    return status ? status : rm_plan_count_reach(context, rows, plan);
}
