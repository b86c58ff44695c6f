#include "factor/front/front.h"

#include <stdatomic.h>

/* The rows lie anywhere in memory, and each needs three dependent loads. Each is asked for this many rows
 * before the next one needs it. */
enum { LOOK_AHEAD = 6 };

typedef struct {
    const rm_contribution_block *contribution;
    int32_t *local;  /* its columns and sides in the front */
    int32_t *target; /* its rows of the current class in the stack */
} child;

typedef struct {
    rm_front *front;
    int32_t children, weight_class;
    child *child;
    int32_t *own_target;   /* per own row: its lead, then its place in the stack; -1 if of another class */
    int32_t padded;        /* columns and sides, in whole vectors */
    bool cleared;          /* the stack was zeroed as a whole */
    const double *storage; /* of the stack */
} assembly;

/* The charges only add up, so whether they pass the allowance does not depend on their order. */
static bool can_afford(const rm_job *job, int32_t delayed, int32_t width)
{
    if (!job->allowance || delayed == 0)
        return true;
    const int64_t cost = (int64_t)rm_smaller((double)RM_DELAY_COST * delayed * width * width, 0x1p50);
    return atomic_fetch_sub(job->allowance, cost) >= cost;
}

static int list_columns(assembly *a)
{
    rm_front *front = a->front;
    const rm_job *job = front->worker->job;
    const rm_plan *plan = job->plan;
    const int32_t f = front->number, planned = rm_plan_width(plan, f);
    int32_t delayed = 0;
    for (int32_t c = rm_last_child(job, f); c >= 0; c = job->sibling[c]) {
        RM_ASSERT(c < f && plan->parent[c] == f && job->handed[c]);
        delayed += job->handed[c]->delayed;
        a->children++;
    }
    front->width = delayed + planned;
    if (delayed && job->scales->hasty)
        return RM_TOO_HASTY;
    if (!can_afford(job, delayed, front->width))
        return RM_TOO_MANY_DELAYS;
    front->candidates = delayed + rm_plan_pivots(plan, f);
    front->column = plan->column + plan->column_start[f];
    RM_ASSERT(rm_ascends(front->column, planned, 1));
    if (delayed) {
        int32_t *column = rm_front_take(front, front->width, sizeof *column);
        if (!column)
            return ROWMERGE_OUT_OF_MEMORY;
        memcpy(column + delayed, front->column, (size_t)planned * sizeof *column);
        for (int32_t c = rm_last_child(job, f), at = 0; c >= 0; c = job->sibling[c]) {
            memcpy(column + at, job->handed[c]->column, (size_t)job->handed[c]->delayed * sizeof *column);
            at += job->handed[c]->delayed;
        }
        front->column = column;
    }
    for (int32_t j = 0; j < front->width; j++)
        front->worker->local[front->column[j]] = j;
    return 0;
}

static int map_children(assembly *a)
{
    const rm_front *front = a->front;
    const rm_job *job = front->worker->job;
    const int32_t sides = job->rows->sides;
    int64_t indices = 0;
    for (int32_t c = rm_last_child(job, front->number); c >= 0; c = job->sibling[c])
        indices += 2 * (int64_t)job->handed[c]->width + sides;
    a->child = rm_front_take(front, a->children, sizeof *a->child);
    int32_t *index = rm_front_take(front, indices, sizeof *index);
    if (!a->child || !index)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t c = rm_last_child(job, front->number), k = a->children; c >= 0; c = job->sibling[c]) {
        const rm_contribution_block *contribution = job->handed[c];
        a->child[--k] = (child){contribution, index, index + contribution->width + sides};
        for (int32_t j = 0; j < contribution->width; j++)
            index[j] = front->worker->local[contribution->column[j]];
        for (int32_t j = 0; j < sides; j++)
            index[contribution->width + j] = front->width + j;
        index += 2 * (int64_t)contribution->width + sides;
    }
    return 0;
}

static int gather_probes(const assembly *a)
{
    rm_front *front = a->front;
    const rm_plan *plan = front->worker->job->plan;
    const int64_t width = front->width;
    double *probe = front->probe = rm_front_take(front, RM_PROBES * width, sizeof *probe);
    if (!probe)
        return ROWMERGE_OUT_OF_MEMORY;
    memset(probe, 0, (size_t)(RM_PROBES * width) * sizeof *probe);
    const int32_t fresh = plan->first_pivot[front->number + 1] - plan->first_pivot[front->number];
    for (int32_t j = front->candidates - fresh; j < front->candidates; j++)
        for (int p = 0; p < RM_PROBES; p++)
            probe[p * width + j] = rm_scatter((uint64_t)front->column[j] * RM_PROBES + p);
    for (const child *c = a->child; c < a->child + a->children; c++) {
        const int64_t inner = c->contribution->width;
        const double *from = c->contribution->probe;
        for (int32_t j = 0; j < inner; j++)
            for (int p = 0; p < RM_PROBES; p++)
                probe[p * width + c->local[j]] += from[p * inner + j];
    }
    return 0;
}

static inline void prefetch_rows(const rm_job *job, int32_t at)
{
    const rm_rows *rows = job->rows;
    const int32_t *row = job->plan->row + at;
    if (rows->spool || at + 3 * LOOK_AHEAD >= job->plan->row_start[job->plan->fronts])
        return;
    const int64_t far = row[3 * LOOK_AHEAD];
    __builtin_prefetch(rows->start + far);
    __builtin_prefetch(rows->rhs + far * rows->sides);
    if (rows->root_weight)
        __builtin_prefetch(rows->root_weight + far);
    const rm_row next = rm_rows_get(rows, row[2 * LOOK_AHEAD], NULL);
    __builtin_prefetch(next.column);
    __builtin_prefetch(next.column + next.count - 1);
    __builtin_prefetch(next.value);
    __builtin_prefetch(next.value + next.count / 2);
    __builtin_prefetch(next.value + next.count - 1);
    const rm_row near = rm_rows_get(rows, row[LOOK_AHEAD], NULL);
    __builtin_prefetch(job->column + near.column[0]);
    __builtin_prefetch(job->column + near.column[near.count - 1]);
}

/* Adds to count[j + 1] the rows of this class whose lead is j, and returns their number. */
static int32_t count_leads(const assembly *a, int32_t *count)
{
    const rm_worker *worker = a->front->worker;
    const rm_job *job = worker->job;
    const int32_t first = job->plan->row_start[a->front->number],
                  end = job->plan->row_start[a->front->number + 1];
    int32_t rows = 0;
    for (const child *c = a->child; c < a->child + a->children; c++) {
        const rm_class_rows *part = &c->contribution->part[a->weight_class];
        for (int32_t i = 0; i < part->rows; i++)
            count[c->local[c->contribution->lead[part->first + i]] + 1]++;
        rows += part->rows;
    }
    for (int32_t at = first; at < end; at++) {
        const int32_t i = job->plan->row[at];
        a->own_target[at - first] = -1;
        if (a->weight_class == 0)
            prefetch_rows(job, at);
        if (job->scales->weight_class && job->scales->weight_class[i] != a->weight_class)
            continue;
        const rm_row row = rm_rows_get(job->rows, i, worker->buffer);
        int32_t position = INT32_MAX;
        for (int32_t k = 0; k < row.count; k++)
            position = job->column[row.column[k]].position < position ? job->column[row.column[k]].position
                                                                      : position;
        if (row.count == 0) /* the spool failed, which the driver reports */
            continue;
        a->own_target[at - first] = worker->local[position];
        count[worker->local[position] + 1]++;
        rows++;
    }
    return rows;
}

/* Gives each row its storage, from the vector that holds its lead, and turns `count` into the place of the
 * first row of each lead. Returns the doubles in all, or -1. */
static int64_t lay_out(assembly *a, rm_stack *stack, int32_t *count)
{
    const rm_front *front = a->front;
    const rm_job *job = front->worker->job;
    const int32_t mask = -job->context->kernels->lanes;
    int64_t entries = 0;
    for (int32_t j = 0; j < front->width; j++)
        entries += (int64_t)count[j + 1] * (a->padded - (j & mask));
    /* A row is addressed from column 0, which must lie inside the allocation. */
    double *value = rm_front_take(front, entries + a->padded, sizeof *value);
    stack->row = rm_front_take(front, stack->rows, sizeof *stack->row);
    stack->lead =
        rm_front_take(front, (job->factor->stored_q ? 2 : 1) * (int64_t)stack->rows, sizeof *stack->lead);
    if (!value || !stack->row || !stack->lead)
        return -1;
    stack->slot = job->factor->stored_q ? stack->lead + stack->rows : NULL;
    a->storage = value += a->padded;
    a->cleared = !front->large;
    if (a->cleared)
        memset(value, 0, (size_t)entries * sizeof *value);
    for (int32_t j = 0; j < front->width; j++) {
        count[j + 1] += count[j];
        for (int32_t i = count[j]; i < count[j + 1]; i++) {
            stack->row[i] = value - (j & mask);
            stack->lead[i] = j;
            value += a->padded - (j & mask);
        }
    }

    RM_ASSERT(value == a->storage + entries && count[front->width] == stack->rows);
    return entries;
}

static inline double *blank_row(const assembly *a, const rm_stack *stack, int32_t i)
{
    if (!a->cleared) {
        const int32_t from = stack->lead[i] & -a->front->worker->job->context->kernels->lanes;
        memset(stack->row[i] + from, 0, (size_t)(a->padded - from) * sizeof(double));
    }
    return stack->row[i];
}

/* Takes the rows whose leads go to entries first .. last - 1 of the stack. */
static void widen_children(void *data, int64_t first, int64_t last)
{
    const assembly *a = data;
    const rm_stack *stack = &a->front->stack[a->weight_class];
    for (const child *c = a->child; c < a->child + a->children; c++) {
        const rm_class_rows *part = &c->contribution->part[a->weight_class];
        const int32_t end = c->contribution->width + a->front->worker->job->rows->sides;
        const int32_t *lead = c->contribution->lead + part->first;
        const double *value = part->value;
        for (int32_t i = 0; i < part->rows; value += end - lead[i++]) {
            const int64_t at = stack->row[c->target[i]] + c->local[lead[i]] - a->storage;
            if (at < first || at >= last)
                continue;
            double *restrict row = blank_row(a, stack, c->target[i]);
            const int32_t *restrict local = c->local + lead[i];
            const int32_t count = end - lead[i];
#pragma GCC unroll 4
            for (int32_t j = 0; j < count; j++)
                row[local[j]] = value[j];
        }
    }
}

static void place_children(const assembly *a, const rm_stack *stack, int32_t *next)
{
    for (const child *c = a->child; c < a->child + a->children; c++) {
        const rm_class_rows *part = &c->contribution->part[a->weight_class];
        for (int32_t i = 0; i < part->rows; i++) {
            c->target[i] = next[c->local[c->contribution->lead[part->first + i]]]++;
            if (stack->slot)
                stack->slot[c->target[i]] = c->contribution->slot[part->first + i];
        }
    }
}

static void widen_own_rows(const assembly *a, const rm_stack *stack, int32_t *next)
{
    const rm_worker *worker = a->front->worker;
    const rm_job *job = worker->job;
    const rm_rows *rows = job->rows;
    const int32_t first = job->plan->row_start[a->front->number],
                  end = job->plan->row_start[a->front->number + 1];
    for (int32_t at = first; at < end; at++) {
        if (a->own_target[at - first] < 0)
            continue;
        const int32_t i = job->plan->row[at], target = next[a->own_target[at - first]]++;
        const rm_row row = rm_rows_get(rows, i, worker->buffer);
        const double multiplier = rm_row_multiplier(rows, job->scales->unit, i);
        double *value = blank_row(a, stack, target);
        for (int32_t k = 0; k < row.count; k++) {
            const rm_column column = job->column[row.column[k]];
            value[worker->local[column.position]] =
                row.value[k] * rm_power_of_two(column.exponent) * multiplier;
        }
        for (int32_t k = 0; k < rows->sides; k++)
            value[a->front->width + k] = rows->rhs[(int64_t)i * rows->sides + k] * multiplier;
        if (stack->slot)
            stack->slot[target] = i;
    }
}

/* A counting sort by lead. It is stable, so the plan's order of rows is the order of merging. */
static int stack_class(assembly *a, int32_t *count)
{
    rm_front *front = a->front;
    rm_stack *stack = &front->stack[a->weight_class];
    memset(count, 0, ((size_t)front->width + 1) * sizeof *count);
    *stack =
        (rm_stack){.rows = count_leads(a, count), .size = front->worker->job->scales->size[a->weight_class]};
    for (const child *c = a->child; c < a->child + a->children; c++)
        stack->size = rm_larger(stack->size, c->contribution->part[a->weight_class].size);
    if (stack->rows == 0)
        return 0;
    const int64_t entries = lay_out(a, stack, count);
    if (entries < 0)
        return ROWMERGE_OUT_OF_MEMORY;
    place_children(a, stack, count);
    widen_own_rows(a, stack, count);
    rm_front_spread(front, "assemble", entries, a->children > 0, widen_children, a);
    return 0;
}

static void release_children(const rm_front *front)
{
    rm_worker *worker = front->worker;
    const rm_job *job = worker->job;
    for (int32_t c = rm_last_child(job, front->number); c >= 0; c = job->sibling[c]) {
        const uintptr_t address = (uintptr_t)job->handed[c];
        if (job->handed[c]->on_heap)
            rm_free(job->context, job->handed[c]);
        else if (address >= (uintptr_t)worker->stack && address < (uintptr_t)worker->stack_top)
            worker->stack_top = (char *)job->handed[c];
        job->handed[c] = NULL;
    }
}

int rm_front_assemble(rm_front *front)
{
    const rm_job *job = front->worker->job;
    const int32_t *row_start = job->plan->row_start + front->number, lanes = job->context->kernels->lanes;
    assembly a = {.front = front};
    const int status = list_columns(&a);
    if (status || map_children(&a) || gather_probes(&a))
        return status ? status : ROWMERGE_OUT_OF_MEMORY;
    a.padded = (front->width + job->rows->sides + lanes - 1) & -lanes;
    int32_t *count =
        rm_front_take(front, (int64_t)front->width + 1 + row_start[1] - row_start[0], sizeof *count);
    if (!count)
        return ROWMERGE_OUT_OF_MEMORY;
    a.own_target = count + front->width + 1;
    for (a.weight_class = 0; a.weight_class < job->scales->classes; a.weight_class++)
        if (stack_class(&a, count))
            return ROWMERGE_OUT_OF_MEMORY;
    release_children(front);
    return 0;
}
