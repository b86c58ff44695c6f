/* The shape of every merge, which follows from the leads alone. */
#include "analyze/plan.h"
#include "analyze/reach.h"
#include "base/parallel.h"
#include "base/scratch.h"
#include "base/tasks.h"

typedef struct {
    const rm_rows *rows;
    rm_plan *plan;
    int chunks;
    char *buffers;
    int32_t *lead;     /* per row: its first position */
    int32_t *starting; /* per worker and position: the rows of the current front that start there */
    int32_t *sibling;  /* per front: the previous child of its parent, or -1 */
    int32_t *handed;   /* laid out like the plan's columns: the leads that each front hands up */
    int32_t *handed_count;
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

static void measure_front(const survey *s, int32_t f, int32_t *starting)
{
    rm_plan *plan = s->plan;
    const int32_t *column = plan->column + plan->column_start[f];
    const int32_t width = rm_plan_width(plan, f), pivots = rm_plan_pivots(plan, f);
    for (int32_t k = plan->row_start[f]; k < plan->row_start[f + 1]; k++)
        starting[s->lead[plan->row[k]]]++;
    for (int32_t c = f > 0 && plan->parent[f - 1] == f ? f - 1 : -1; c >= 0; c = s->sibling[c])
        for (int32_t k = 0; k < s->handed_count[c]; k++)
            starting[s->handed[plan->column_start[c] + k]]++;
    int32_t height = 0, merged = 0, count = 0, *handed = s->handed + plan->column_start[f];
    int64_t stacked = 0;
    double flops = 0;
    for (int32_t j = 0; j < width; j++) {
        height += starting[column[j]];
        starting[column[j]] = 0;
        stacked += height;
        const int32_t depth = height - merged;
        merged += depth > 0;
        flops += (depth > 1) * (4.0 * depth - 2) * (width - j);
        handed[count] = column[j];
        count += (depth > 0) & (j >= pivots);
    }
    s->handed_count[f] = count;
    plan->height[f] = height;
    plan->merged[f] = merged;
    plan->stacked[f] = stacked;
    plan->flops[f] = flops;
}

static void measure_fronts(void *data, int32_t first, int32_t end, int worker)
{
    const survey *s = data;
    for (int32_t f = first; f < end; f++)
        measure_front(s, f, s->starting + worker * rm_padded(s->plan->columns));
}

static int measure_all(const rm_context *context, survey *s)
{
    rm_plan *plan = s->plan;
    double *steps = plan->flops; /* until they are known */
    int32_t *last_child = s->handed_count;
    for (int32_t f = 0; f < plan->fronts; f++) {
        const int32_t parent = plan->parent[f];
        s->sibling[f] = parent < 0 ? -1 : last_child[parent];
        if (parent >= 0)
            last_child[parent] = f;
        steps[f] = 2.0 * rm_plan_width(plan, f) + plan->row_start[f + 1] - plan->row_start[f];
    }
    const int status = rm_walk_up(context, plan->fronts, plan->parent, steps, measure_fronts, s);
    plan->nnz_r = 0;
    plan->total_flops = 0;
    for (int32_t f = 0; f < plan->fronts; f++) {
        plan->total_flops += plan->flops[f];
        plan->nnz_r += rm_packed_offset(rm_plan_pivots(plan, f), rm_plan_width(plan, f));
    }
    return status;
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
    s.starting = rm_scratch_zeroed(&scratch, context->threads * rm_padded(plan->columns), sizeof *s.starting);
    s.sibling = rm_scratch_indices(&scratch, plan->fronts);
    s.handed = rm_scratch_indices(&scratch, plan->column_start[plan->fronts]);
    s.handed_count = rm_scratch_unset(&scratch, plan->fronts);
    int status = scratch.status;
    if (!status) {
        rm_parallel_for(context, (rm_loop){s.chunks, 1, find_leads, .data = &s});
        status = rm_rows_status(context, rows);
    }
    if (!status)
        status = measure_all(context, &s);
    rm_scratch_release(&scratch);
    return status ? status : rm_plan_count_reach(context, rows, plan);
}
