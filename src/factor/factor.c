/* Liu's row merging over the plan's tree. */
#include "factor/factor.h"

#include "base/parallel.h"
#include "base/scratch.h"
#include "factor/front/front.h"
#include "factor/memory/layout.h"
#include "factor/merge/merge.h"
#include "factor/remainder.h"

typedef struct {
    rm_job job;
    rm_layout layout;
    rm_worker *worker;
    char *rooms, *pool;
    int32_t *event; /* per task: its last in the trace */
} factorization;

static int merge_class(rm_front *front, rm_stack *stack)
{
    rm_worker *worker = front->worker;
    const rm_job *job = worker->job;
    const rm_context *context = job->context;
    rm_staircase staircase = {stack->rows, front->width, front->width + job->rows->sides, stack->row,
                              stack->lead};
    /* A block also merges its sides, to learn what the spent rows hold. */
    staircase.columns += job->rows->junction ? job->rows->sides : 0;
    rm_merge_job merge = {.tasks = job->in_team, .front = front->number};
    merge.scratch =
        rm_front_take(front, rm_merge_scratch(context, staircase.rows, staircase.width), sizeof(double));
    if (stack->slot)
        merge.record = rm_record_merge(context, &worker->recorder, stack->rows, stack->slot,
                                       rm_merge_record_size(&staircase));
    if (!merge.scratch || (stack->slot && !merge.record))
        return ROWMERGE_OUT_OF_MEMORY;
    const bool tiled = front->large && rm_merge_is_tiled(context, rm_merge_flops(&staircase));
    merge.event = tiled ? rm_stretch_close(worker) : RM_NO_EVENT;
    RM_ASSERT(rm_ascends(stack->lead, stack->rows, 0));
    stack->rows = rm_merge(context, &staircase, &merge);
    RM_ASSERT(rm_ascends(stack->lead, stack->rows, 1));
    while (stack->rows > 0 && stack->lead[stack->rows - 1] >= front->width)
        rm_front_spend(front, stack, --stack->rows);
    worker->merge_flops[merge.rotated] += merge.flops;
    if (tiled)
        rm_stretch_resume(worker, merge.event);
    else
        worker->event.flops += merge.flops;
    return merge.flops > RM_PROGRESS_COST ? rm_progress_advance(context, 0) : 0;
}

static int factor_front(rm_worker *worker, int32_t number, char *room, int64_t room_bytes)
{
    const rm_job *job = worker->job;
    rm_front front;
    front.worker = worker;
    front.number = number;
    front.large = rm_merge_is_tiled(job->context, job->plan->flops[number]);
    front.last_chance = job->plan->parent[number] < 0;
    front.pivots = front.hard = front.dead = 0;
    front.pivot_row = NULL;
    front.pivot_slot = front.sequence = NULL;
    if (job->factor->stored_q)
        worker->recorder =
            (rm_recorder){.arena = &worker->kept, .end = &job->factor->stored_q->entry[number]};

    int status = rm_front_assemble(&front);
    for (int32_t weight_class = 0; weight_class < job->scales->classes && !status; weight_class++)
        if (front.stack[weight_class].rows > 1)
            status = merge_class(&front, &front.stack[weight_class]);
    if (!status)
        status =
            job->rows->junction ? rm_front_choose_before_junction(&front) : rm_front_choose_pivots(&front);
    if (!status)
        status = rm_front_keep(&front);

    RM_ASSERT(status || job->plan->parent[number] >= 0 || front.pivots + front.dead == front.width);
    if (!status && job->plan->parent[number] >= 0)
        status = rm_front_hand_up(&front, room, room_bytes);
    return status;
}

static void begin_task(const factorization *f, int32_t task, rm_worker *worker, int64_t offset)
{
    const rm_tasks *tasks = &f->layout.tasks;
    const rm_task_memory *memory = &f->layout.memory[task];
    const rm_plan *plan = f->job.plan;
    const int32_t last = tasks->first[task + 1] - 1;
    worker->stack = worker->stack_top = f->pool + offset;
    worker->stack_end = worker->stack + memory->stack_bytes;
    RM_ASSERT(memory->stack_bytes <= f->layout.work_bytes[task] &&
              offset + f->layout.work_bytes[task] <= f->layout.pool);
    worker->r = f->job.factor->r_storage + memory[0].r_start;
    worker->r_end = f->job.factor->r_storage + memory[1].r_start;
    RM_ASSERT(memory->room_start + memory->room_bytes <= f->layout.rooms);
    worker->event = (rm_event){.kind = rm_tasks_last_child(tasks, task) < 0 ? "subtree" : "front",
                               .front = last,
                               .rows = plan->height[last],
                               .columns = rm_plan_width(plan, last)};
    rm_stretch_resume(worker, RM_NO_EVENT);
    for (int32_t child = rm_tasks_last_child(tasks, task); child >= 0; child = tasks->sibling[child])
        rm_stretch_wait_for(worker, f->event[child]);
}

static int run_task(void *data, int32_t task, int worker_number, int64_t offset)
{
    const factorization *f = data;
    const rm_context *context = f->job.context;
    const rm_task_memory *memory = &f->layout.memory[task];
    const int32_t last = f->layout.tasks.first[task + 1] - 1;
    rm_worker *worker = &f->worker[worker_number];
    begin_task(f, task, worker, offset);
    int status = 0;
    double unreported = 0;
    for (int32_t front = f->layout.tasks.first[task]; front <= last && !status; front++) {
        worker->work = (rm_arena){worker->stack_end, worker->stack + f->layout.work_bytes[task], NULL};
        status = factor_front(worker, front, front == last ? f->rooms + memory->room_start : NULL,
                              memory->room_bytes);
        rm_arena_release(context, &worker->work);
        unreported += rm_front_cost(f->job.plan, front);
        if (!status && (unreported > RM_PROGRESS_COST || front == last)) {
            status = rm_progress_advance(context, unreported / f->layout.cost);
            unreported = 0;
        }
    }
    f->event[task] = rm_stretch_close(worker);
    return status;
}

/* Collects what the workers counted and kept, and frees the rest. */
static void dismiss_workers(const factorization *f)
{
    const rm_context *context = f->job.context;
    rm_factor *factor = f->job.factor;
    double largest[2] = {0, 0}, merged = 0, rotated = 0;
    for (int w = 0; f->worker && w < f->layout.needs.threads; w++) {
        rm_worker *worker = &f->worker[w];
        factor->flops += worker->flops;
        merged += worker->merge_flops[0] + worker->merge_flops[1];
        rotated += worker->merge_flops[1];
        factor->delayed += worker->delayed;
        factor->margin = rm_smaller(factor->margin, worker->margin);
        for (int hard = 0; hard < 2; hard++)
            largest[hard] = rm_larger(largest[hard], worker->largest[hard]);
        rm_arena_adopt(&factor->overflow, &worker->kept);
        rm_free(context, worker->local);
        rm_free(context, worker->buffer);
    }
    factor->flops += merged;
    factor->givens_share = merged > 0 ? rotated / merged : 0;
    factor->largest = largest[largest[0] == 0];
    rm_free(context, f->worker);
}

static int hire_workers(factorization *f)
{
    const rm_context *context = f->job.context;
    int status = 0;
    f->worker = rm_allocate_zeroed(context, f->layout.needs.threads, sizeof *f->worker);
    for (int w = 0; f->worker && w < f->layout.needs.threads; w++) {
        rm_worker *worker = &f->worker[w];
        worker->job = &f->job;
        worker->margin = INFINITY;
        worker->local = rm_allocate(context, f->job.plan->columns, sizeof *worker->local);
        worker->buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(f->job.rows), 1);
        if (!worker->local || !worker->buffer)
            status = ROWMERGE_OUT_OF_MEMORY;
    }
    return f->worker ? status : ROWMERGE_OUT_OF_MEMORY;
}

/* Told by address, since a failed task leaves its stack to be overwritten. */
static bool is_on_heap(const factorization *f, const rm_contribution_block *contribution)
{
    return (uintptr_t)contribution - (uintptr_t)f->rooms >= (uintptr_t)f->layout.rooms &&
           (uintptr_t)contribution - (uintptr_t)f->pool >= (uintptr_t)f->layout.pool;
}

static int describe_columns(void *data, rm_chunk chunk)
{
    const rm_job *job = data;
    for (int64_t j = chunk.first; j < chunk.end; j++) {
        job->factor->scale[j] = job->scales->column[j];
        job->column[j] = (rm_column){job->plan->position[j], rm_exponent(job->scales->column[j])};
    }
    return 0;
}

static int merge_tree(factorization *f)
{
    rm_job *job = &f->job;
    const rm_context *context = job->context;
    rm_scratch scratch = {.context = context};
    const rm_plan *plan = job->plan;
    const rm_layout *layout = &f->layout;
    rm_column *column = rm_scratch_take(&scratch, plan->columns, sizeof *column);
    job->handed = rm_scratch_zeroed(&scratch, plan->fronts, sizeof(rm_contribution_block *));
    f->rooms = rm_scratch_take(&scratch, layout->rooms, 1);
    f->pool = rm_scratch_take(&scratch, layout->pool, 1);
    f->event = rm_scratch_take(&scratch, layout->tasks.count, sizeof *f->event);
    int status = !scratch.status ? hire_workers(f) : ROWMERGE_OUT_OF_MEMORY;
    if (!status) {
        job->column = column;
        rm_parallel_for(context, (rm_loop){plan->columns, RM_VECTOR_RUN, describe_columns, .data = job});
        rm_touch_shared_pages(context, layout, job->factor->r_storage, f->rooms, f->pool);
        job->sibling = layout->sibling;
        job->in_team = layout->needs.threads > 1;
        const rm_traversal up = {layout->needs.threads, false, run_task, f, layout->work_bytes, layout->pool};
        rm_trace_phase(context->trace, "merge");
        /* The fronts trace themselves, tile by tile. */
        const bool forked = rm_trace_fork(context->trace) != NULL;
        status = rm_tasks_run(context, &layout->tasks, &up);
        if (forked)
            rm_trace_join(context->trace);
        rm_trace_phase(context->trace, "renumber");
    }
    for (int32_t front = 0; status && job->handed && front < plan->fronts; front++)
        if (job->handed[front] && is_on_heap(f, job->handed[front]))
            rm_free(context, job->handed[front]);
    dismiss_workers(f);
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, job->rows);
}

static int start_factor(factorization *f)
{
    const rm_job *job = &f->job;
    const rm_context *context = job->context;
    const int64_t n = job->plan->columns;
    rm_factor *factor = f->job.factor = rm_allocate_zeroed(context, 1, sizeof *factor);
    if (!factor)
        return ROWMERGE_OUT_OF_MEMORY;
    factor->columns = job->plan->columns;
    factor->sides = job->rows->sides;
    factor->supernodes = job->plan->fronts;
    factor->dense_count = job->plan->dense_count;
    factor->tolerance = context->options.tolerance < 0 ? RM_DEFAULT_TOLERANCE : context->options.tolerance;
    factor->margin = INFINITY;
    factor->stiff = rm_scales_are_stiff(job->scales);
    factor->stiff_constraints = job->scales->hard_classes > 1;
    factor->supernode = rm_allocate(context, factor->supernodes, sizeof *factor->supernode);
    factor->scale = rm_allocate(context, n, sizeof *factor->scale);
    factor->c = rm_allocate(context, n * factor->sides, sizeof *factor->c);
    factor->r_storage = rm_allocate(context, f->layout.memory[f->layout.tasks.count].r_start, sizeof(double));
    if (!factor->supernode || !factor->scale || !factor->c || !factor->r_storage)
        return ROWMERGE_OUT_OF_MEMORY;

    factor->classes = job->scales->classes;
    if (factor->stiff && !(factor->weight_class = rm_allocate(context, job->rows->count, 1)))
        return ROWMERGE_OUT_OF_MEMORY;
    if (factor->stiff)
        memcpy(factor->weight_class, job->scales->weight_class, (size_t)job->rows->count);
    memcpy(factor->unit, job->scales->unit, sizeof factor->unit);
    if (job->rows->junction)
        return rm_remainder_create(context, factor->supernodes, factor->sides, &factor->remainder);
    return rm_keeps_q(context, job->scales)
               ? rm_stored_q_create(context, factor->supernodes, factor->columns, &factor->stored_q)
               : 0;
}

int rm_factor_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                     const rm_scales *scales, rm_terms terms, rm_factor_needs *needs, rm_factor **factor)
{
    factorization f = {.job = {context, rows, plan, .scales = scales, .leniency = terms.leniency}};

    RM_ASSERT(rm_are_inverse(plan->order, plan->position, plan->columns));
    rm_trace_phase(context->trace, "layout");
    int status = rm_layout_create(context, rows, plan, scales, terms.budget, &f.layout);
    _Atomic int64_t allowance =
        (int64_t)rm_smaller(RM_DELAY_SHARE * f.layout.cost + RM_NEGLIGIBLE_FLOPS, 0x1p61);
    f.job.allowance = terms.gives_up ? &allowance : NULL;
    if (!status)
        status = start_factor(&f);
    if (!status)
        status = merge_tree(&f);
    *needs = f.layout.needs;
    rm_layout_release(context, &f.layout);
    if (!status)
        status = rm_factor_renumber(context, plan, f.job.factor);
    if (status)
        rm_factor_free(context, f.job.factor);
    *factor = status ? NULL : f.job.factor;
    return status;
}

void rm_factor_free(const rm_context *context, rm_factor *factor)
{
    if (!factor)
        return;
    for (int32_t b = 0; factor->holes && b < factor->supernodes; b++)
        if (factor->holes->lodging[b] == RM_ON_ITS_OWN)
            rm_free(context, factor->supernode[b].r);
    rm_free(context, factor->holes);
    rm_free(context, factor->supernode);
    rm_free(context, factor->parent);
    rm_free(context, factor->order);
    rm_free(context, factor->dense_row);
    rm_free(context, factor->scale);
    rm_free(context, factor->weight_class);
    rm_free(context, factor->c);
    rm_free(context, factor->column_storage);
    rm_free(context, factor->r_storage);
    rm_stored_q_free(context, factor->stored_q);
    rm_remainder_free(context, factor->remainder);
    rm_arena_release(context, &factor->overflow);
    rm_free(context, factor);
}
