#include "factor/memory/layout.h"

#include <stdlib.h>

#include "base/parallel.h"
#include "base/scratch.h"
#include "factor/front/front.h"
#include "factor/merge/merge.h"

/* Rounding of the dozen arrays that a front takes from its arena. */
enum { FRONT_OVERHEAD = 16 * RM_ARENA_ALIGNMENT };

typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const rm_plan *plan;
    const rm_scales *scales;
    rm_layout *layout;
    double *cost;            /* per front */
    int64_t *handed;         /* per front: the bytes of its contribution block */
    rm_front_size *symbolic; /* per front; NULL with one class */
    int64_t symbolic_q_bytes;
} planner;

double rm_front_cost(const rm_plan *plan, int32_t front)
{
    return plan->flops[front] + (double)RM_STACKED_COST * (double)plan->stacked[front] + RM_ASSEMBLY_COST;
}

static int32_t finished_rows(const rm_plan *plan, int32_t f)
{
    return rm_plan_pivots(plan, f) < plan->merged[f] ? rm_plan_pivots(plan, f) : plan->merged[f];
}

/* The rows of a junction leave as panels, and take no room in R. */
static int32_t kept_rows(const planner *p, int32_t f)
{
    int32_t count = finished_rows(p->plan, f);
    while (p->rows->junction && count > 0 &&
           p->rows->junction[p->plan->order[p->plan->first_pivot[f] + count - 1]])
        count--;
    return count;
}

/* The symbolic factorization does not foresee interchanges. */
static int64_t with_classes(const planner *p, int64_t bytes)
{
    return p->symbolic ? rm_arena_round(bytes + bytes / 8 + FRONT_OVERHEAD) : bytes;
}

static int64_t contribution_bytes(const planner *p, int32_t f)
{
    const rm_plan *plan = p->plan;
    if (plan->parent[f] < 0)
        return 0;
    const int32_t width = rm_plan_width(plan, f) - rm_plan_pivots(plan, f),
                  left = plan->merged[f] - finished_rows(plan, f);
    const int32_t rows = p->symbolic ? p->symbolic[f].handed_rows : left < width ? left : width;
    const int64_t entries = p->symbolic ? p->symbolic[f].handed_entries : rm_packed_offset(rows, width);
    return with_classes(
        p, rm_contribution_bytes(p->scales->classes, width, rows, entries + (int64_t)rows * p->rows->sides));
}

static int64_t front_bytes(const planner *p, int32_t f, int64_t children_columns)
{
    const rm_plan *plan = p->plan;
    const int32_t width = rm_plan_width(plan, f) + p->rows->sides;
    const rm_front_size size =
        p->symbolic ? p->symbolic[f]
                    : (rm_front_size){plan->stacked[f], rm_merge_scratch(p->context, plan->height[f], width),
                                      .height = plan->height[f]};
    const int64_t doubles = size.stacked + size.scratch +
                            (size.height + 1) * (int64_t)(p->rows->sides + 2 * p->context->kernels->lanes) +
                            (2 * RM_PROBES + 2 + (p->symbolic ? 8 : 0)) * (int64_t)width +
                            3 * (int64_t)size.height + children_columns;
    return with_classes(p, rm_arena_round(doubles * (int64_t)sizeof(double) + FRONT_OVERHEAD));
}

/* Plays through one task: the peak of its stack, its largest front, and its share of R. */
static void size_task(const planner *p, int32_t t)
{
    const rm_plan *plan = p->plan;
    rm_layout *layout = p->layout;
    const int32_t first = layout->tasks.first[t], last = layout->tasks.first[t + 1] - 1;
    int64_t top = 0, peak = 0, largest = 0, entries = 0;
    for (int32_t f = first; f <= last; f++) {
        int64_t children_columns = 0;
        for (int32_t c = f > 0 && plan->parent[f - 1] == f ? f - 1 : -1; c >= 0; c = layout->sibling[c]) {
            top -= c >= first ? p->handed[c] : 0;
            children_columns += rm_plan_width(plan, c) - rm_plan_pivots(plan, c) + p->rows->sides + 3;
        }
        const int64_t bytes = front_bytes(p, f, children_columns);
        largest = bytes > largest ? bytes : largest;
        top += f < last ? p->handed[f] : 0;
        peak = top > peak ? top : peak;
        entries += rm_packed_offset(kept_rows(p, f), rm_plan_width(plan, f));
    }
    layout->memory[t].stack_bytes = peak;
    layout->memory[t].room_bytes = p->handed[last];
    layout->memory[t + 1].r_start = entries;
    layout->work_bytes[t] = peak + largest;
}

static int size_tasks(void *data, rm_chunk chunk)
{
    for (int64_t t = chunk.first; t < chunk.end; t++)
        size_task(data, (int32_t)t);
    return 0;
}

/* A task's room starts the span of its subtree, and its children's spans lie side by side in that. */
static int64_t place_rooms(const rm_layout *layout, int64_t *span)
{
    const rm_tasks *tasks = &layout->tasks;
    rm_task_memory *memory = layout->memory;
    int64_t total = 0;
    for (int32_t t = 0; t < tasks->count; t++) {
        int64_t children = 0;
        for (int32_t c = rm_tasks_last_child(tasks, t); c >= 0; c = tasks->sibling[c]) {
            memory[c].room_start = children;
            children += span[c];
        }
        span[t] = children > memory[t].room_bytes ? children : memory[t].room_bytes;
        if (tasks->parent[t] < 0) {
            memory[t].room_start = total;
            total += span[t];
        }
    }
    for (int32_t t = tasks->count - 1; t >= 0; t--)
        memory[t].room_start += tasks->parent[t] < 0 ? 0 : memory[tasks->parent[t]].room_start;
    return total;
}

static int descending(const void *a, const void *b)
{
    const int64_t x = *(const int64_t *)a, y = *(const int64_t *)b;
    return (x < y) - (x > y);
}

/* Large fronts keep several threads busy with their tiles, so the pool need not hold one for each thread. */
static int64_t size_pool(const rm_layout *layout, int threads, int64_t *sorted)
{
    const int32_t count = layout->tasks.count;
    int64_t all = 0;
    if (count == 0)
        return 0;
    for (int32_t t = 0; t < count; t++)
        sorted[t] = layout->work_bytes[t];
    qsort(sorted, (size_t)count, sizeof *sorted, descending);
    for (int32_t t = 0; t < count && t < threads; t++)
        all += sorted[t];
    const int64_t by_front = sorted[0] + sorted[0] / 4 * (threads - 1),
                  by_thread = (int64_t)RM_POOL_PER_THREAD * threads;
    const int64_t enough = by_front > by_thread ? by_front : by_thread;
    return rm_arena_round(all < enough ? all : enough);
}

/* A row is rotated or reflected in each column from its lead until it is finished or spent. */
static int64_t q_bytes(const planner *p)
{
    const rm_plan *plan = p->plan;
    int64_t doubles = plan->columns;
    if (p->symbolic)
        return with_classes(p, p->symbolic_q_bytes) + (doubles + plan->fronts) * (int64_t)sizeof(double);
    const int64_t per_row = rm_merge_column_record(3) - rm_merge_column_record(2);
    for (int32_t f = 0; f < plan->fronts; f++) {
        const int64_t active = plan->stacked[f] - rm_packed_offset(plan->merged[f], rm_plan_width(plan, f));
        doubles +=
            (active > 0 ? active : 0) * per_row + plan->height[f] + 3 * (int64_t)rm_plan_width(plan, f) + 16;
    }
    return doubles * (int64_t)sizeof(double);
}

static void add_up(const planner *p, int threads)
{
    const rm_plan *plan = p->plan;
    rm_layout *layout = p->layout;
    const int64_t n = plan->columns, fronts = plan->fronts, index = sizeof(int32_t), real = sizeof(double);
    const int64_t lists = (plan->column_start[fronts] + n + fronts + plan->dense_count) * index;
    int64_t kept = (layout->memory[layout->tasks.count].r_start + n * (1 + p->rows->sides)) * real +
                   fronts * (int64_t)sizeof(rm_supernode);
    const int64_t stored_q = rm_keeps_q(p->context, p->scales) ? q_bytes(p) : 0;
    kept += stored_q + threads * rm_arena_slack(stored_q / threads);
    if (p->scales->classes > 1)
        kept += plan->column_start[fronts] * index;
    const int64_t per_thread = n * index + (int64_t)(rm_rows_buffer_size(p->rows) + sizeof(rm_worker));
    const int64_t merging = layout->rooms + layout->pool + threads * per_thread +
                            n * (int64_t)sizeof(rm_column) +
                            fronts * (index + (int64_t)sizeof(rm_contribution_block *)) +
                            layout->tasks.count * (int64_t)(sizeof(rm_task_memory) + 8 * sizeof(int64_t));
    const int64_t renumbering = lists + n * (index + p->rows->sides * real);
    const int64_t factoring = kept + (merging > renumbering ? merging : renumbering);
    const int64_t planning =
        fronts * (index + 2 * real) + (p->symbolic ? rm_symbolic_bytes(p->rows, plan, p->scales) : 0);
    layout->needs = (rm_factor_needs){threads, kept + lists, factoring > planning ? factoring : planning};
}

static void release_tasks(const rm_context *context, rm_layout *layout)
{
    rm_tasks_release(context, &layout->tasks);
    rm_free(context, layout->memory);
    rm_free(context, layout->work_bytes);
    layout->memory = NULL;
    layout->work_bytes = NULL;
}

static int lay_out(planner *p, int threads, double least_grain)
{
    const rm_context *context = p->context;
    rm_layout *layout = p->layout;
    const int64_t cut_for = context->options.task_threads ? context->options.task_threads : threads;
    const int64_t subtrees = RM_TASKS_PER_THREAD * cut_for * (cut_for >= RM_MANY_THREADS ? 2 : 1);
    const double share = cut_for > 1 ? layout->cost / (double)subtrees : 2 * layout->cost;
    release_tasks(context, layout);
    const int status = rm_tasks_split(context, p->plan->fronts, p->plan->parent, p->cost,
                                      share > least_grain ? share : least_grain, &layout->tasks);
    if (status)
        return status;
    const int32_t count = layout->tasks.count;
    layout->memory = rm_allocate_zeroed(context, (int64_t)count + 1, sizeof *layout->memory);
    layout->work_bytes = rm_allocate(context, 2 * (int64_t)count, sizeof *layout->work_bytes);
    if (!layout->memory || !layout->work_bytes)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_parallel_for(context, (rm_loop){count, 1 + (int64_t)count * RM_ITEM_RUN / (p->plan->fronts + 1),
                                       size_tasks, .data = p});
    for (int32_t t = 0; t < count; t++)
        layout->memory[t + 1].r_start += layout->memory[t].r_start;
    layout->rooms = place_rooms(layout, layout->work_bytes + count);
    layout->pool = size_pool(layout, threads, layout->work_bytes + count);
    add_up(p, threads);
    return 0;
}

static int weigh_fronts(void *data, rm_chunk chunk)
{
    const planner *p = data;
    for (int32_t f = (int32_t)chunk.first; f < chunk.end; f++) {
        p->handed[f] = contribution_bytes(p, f);
        p->cost[f] = rm_front_cost(p->plan, f);
    }
    return 0;
}

static void survey_fronts(planner *p)
{
    const rm_plan *plan = p->plan;
    int32_t *sibling = p->layout->sibling;
    rm_parallel_for(p->context, (rm_loop){plan->fronts, RM_ITEM_RUN, weigh_fronts, .data = p});
    for (int32_t f = 0; f < plan->fronts; f++) {
        /* A subtree is contiguous, so the front before it is the previous sibling of its root, if any is.
         * Until a front's parent is reached, its entry holds where its subtree starts. */
        int32_t start = f;
        for (int32_t c = f - 1; c >= 0 && plan->parent[c] == f; c = start - 1) {
            start = sibling[c];
            sibling[c] = start > 0 && plan->parent[start - 1] == f ? start - 1 : -1;
        }
        sibling[f] = start;
        p->layout->cost += p->cost[f];
    }
}

int rm_layout_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                     const rm_scales *scales, int64_t budget, rm_layout *layout)
{
    *layout = (rm_layout){.sibling = rm_allocate(context, plan->fronts, sizeof *layout->sibling)};
    rm_scratch scratch = {.context = context};
    planner p = {context, rows,   plan,
                 scales,  layout, .cost = rm_scratch_take(&scratch, plan->fronts, sizeof *p.cost)};
    p.handed = rm_scratch_take(&scratch, plan->fronts, sizeof *p.handed);
    int status = layout->sibling ? scratch.status : ROWMERGE_OUT_OF_MEMORY;
    if (!status && scales->classes > 1) {
        p.symbolic = rm_scratch_take(&scratch, plan->fronts, sizeof *p.symbolic);
        status = p.symbolic
                     ? rm_factor_symbolically(context, rows, plan, scales, p.symbolic, &p.symbolic_q_bytes)
                     : ROWMERGE_OUT_OF_MEMORY;
    }
    if (!status) {
        survey_fronts(&p);
        const double grain =
            (double)(context->options.task_flops ? context->options.task_flops : RM_TASK_COST);
        const double useful = layout->cost / grain;
        int threads = useful >= context->threads ? context->threads : useful >= 2 ? (int)useful : 1;
        while (!(status = lay_out(&p, threads, grain)) && threads > 1 && budget &&
               layout->needs.peak_bytes > budget)
            threads /= 2;
    }
    rm_scratch_release(&scratch);
    if (status)
        rm_layout_release(context, layout);
    return status;
}

void rm_layout_release(const rm_context *context, rm_layout *layout)
{
    release_tasks(context, layout);
    rm_free(context, layout->sibling);
    layout->sibling = NULL;
}

int rm_factor_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                      const rm_scales *scales, int64_t budget, rm_factor_needs *needs)
{
    rm_layout layout;
    const int status = rm_layout_create(context, rows, plan, scales, budget, &layout);
    *needs = layout.needs;
    rm_layout_release(context, &layout);
    return status;
}
