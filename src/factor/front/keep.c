/* Where a front's rows go: the finished ones into R, the others into the contribution block for its parent.
 */
#include <string.h>

#include "factor/front/front.h"

/* Takes the rows that begin within entries first .. end - 1 of the supernode. */
static void copy_pivot_rows(void *data, int64_t first, int64_t end)
{
    const rm_front *front = data;
    const rm_factor *factor = front->worker->job->factor;
    const rm_supernode *supernode = &factor->supernode[front->number];
    const int32_t candidates = front->candidates, width = front->width;
    int32_t i = 0;
    int64_t at = 0;
    for (; at < first; i++)
        at += width - i;
    for (; at < end; at += width - i++) {
        const double *row = front->pivot_row[i];
        double *r = supernode->r + at;
        int32_t j = i;
        for (; front->sequence && j < candidates; j++)
            *r++ = row[front->sequence[j]];
        memcpy(r, row + j, (size_t)(width - j) * sizeof *r);
        for (int32_t k = 0; k < factor->sides; k++)
            factor->c[(int64_t)supernode->column[i] * factor->sides + k] = row[width + k];
    }
}

/* Until the factorization ends, a supernode's columns are positions, and the plan's own list if it will do.
 */
static int32_t *supernode_columns(const rm_front *front)
{
    const rm_job *job = front->worker->job;
    int32_t *planned = job->plan->column + job->plan->column_start[front->number];
    if (!front->sequence && front->column == planned)
        return planned;
    int32_t *column = rm_arena_take(job->context, &front->worker->kept, front->width, sizeof *column);
    for (int32_t j = 0; column && j < front->width; j++)
        column[j] = front->column[front->sequence && j < front->candidates ? front->sequence[j] : j];
    return column;
}

int rm_front_keep(rm_front *front)
{
    rm_worker *worker = front->worker;
    const rm_factor *factor = worker->job->factor;
    const int64_t entries = rm_packed_offset(front->pivots, front->width);
    RM_ASSERT(front->hard <= front->pivots && front->pivots + front->dead <= front->candidates);
    rm_supernode *supernode = &factor->supernode[front->number];
    *supernode = (rm_supernode){
        0, front->hard, front->pivots, front->dead, front->width, supernode_columns(front), worker->r};
    if (entries <= worker->r_end - worker->r)
        worker->r += entries;
    else
        supernode->r = rm_arena_take(worker->job->context, &worker->kept, entries, sizeof *supernode->r);
    if (!supernode->column || !supernode->r)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_front_spread(front, "keep", entries, 1, copy_pivot_rows, front);
    for (int32_t i = front->pivots; i < front->pivots + front->dead; i++)
        memset(factor->c + (int64_t)supernode->column[i] * factor->sides, 0,
               (size_t)factor->sides * sizeof(double));
    for (int32_t i = 0; factor->stored_q && i < front->pivots + front->dead; i++)
        factor->stored_q->pivot_slot[supernode->column[i]] = i < front->pivots ? front->pivot_slot[i] : -1;
    return 0;
}

int64_t rm_contribution_bytes(int32_t classes, int32_t width, int32_t rows, int64_t entries)
{
    return rm_arena_round((int64_t)(sizeof(rm_contribution_block) + classes * sizeof(rm_class_rows)) +
                          (RM_PROBES * (int64_t)width + entries) * (int64_t)sizeof(double) +
                          2 * (int64_t)rows * (int64_t)sizeof(int32_t));
}

/* Copies what is left of a row of the front, from column `lead` of the contribution block up to its column
 * `end`. */
static inline void copy_remainder(const rm_front *front, const double *row, int32_t lead, int32_t end,
                                  double *to)
{
    const int32_t gone = front->pivots + front->dead;
    int32_t j = lead;
    for (; j + gone < front->candidates; j++)
        *to++ = row[front->sequence[j + gone]];
    memcpy(to, row + j + gone, (size_t)(end - j) * sizeof *to);
}

/* Takes the rows that begin within entries first .. last - 1 of the contribution block. */
static void copy_remaining_rows(void *data, int64_t first, int64_t last)
{
    const rm_front *front = data;
    const rm_job *job = front->worker->job;
    const rm_contribution_block *contribution = job->handed[front->number];
    const int32_t end = contribution->width + job->rows->sides;
    int64_t at = 0;
    for (int32_t weight_class = 0; weight_class < job->scales->classes; weight_class++) {
        const rm_stack *stack = &front->stack[weight_class];
        const rm_class_rows *part = &contribution->part[weight_class];
        const int32_t *lead = contribution->lead + part->first;
        for (int32_t i = 0; i < part->rows && at < last; at += end - lead[i++])
            if (at >= first)
                copy_remainder(front, stack->row[stack->top + i], lead[i], end,
                               contribution->part->value + at);
    }
}

/* Renumbers the leads for the contribution block's columns, and returns the entries of the remaining rows. */
static int64_t renumber_leads(const rm_front *front, const rm_stack *stack)
{
    const int32_t gone = front->pivots + front->dead, end = front->width + front->worker->job->rows->sides;
    int64_t entries = 0;
    for (int32_t i = stack->top, j = gone; i < stack->rows; i++) {
        if (stack->lead[i] < front->candidates) {
            while (front->sequence[j] != stack->lead[i])
                j++;
            stack->lead[i] = j;
        }
        entries += end - stack->lead[i];
        stack->lead[i] -= gone;
    }
    return entries;
}

static rm_contribution_block *find_room(rm_worker *worker, int64_t bytes, char *room, int64_t room_bytes)
{
    const bool on_heap = bytes > (room ? room_bytes : worker->stack_end - worker->stack_top);
    if (on_heap) {
        room = rm_allocate(worker->job->context, bytes, 1);
    } else if (!room) {
        room = worker->stack_top;
        worker->stack_top += bytes;
    }
    rm_contribution_block *contribution = (rm_contribution_block *)room;
    if (contribution)
        contribution->on_heap = on_heap;
    return contribution;
}

int rm_front_hand_up(rm_front *front, char *room, int64_t room_bytes)
{
    rm_worker *worker = front->worker;
    const rm_job *job = worker->job;
    const int32_t classes = job->scales->classes, gone = front->pivots + front->dead,
                  width = front->width - gone;
    int64_t entries = 0, class_entries[RM_MOST_CLASSES];
    int32_t rows = 0;
    for (int32_t weight_class = 0; weight_class < classes; weight_class++) {
        entries += class_entries[weight_class] = renumber_leads(front, &front->stack[weight_class]);
        rows += front->stack[weight_class].rows - front->stack[weight_class].top;
    }
    rm_contribution_block *t =
        find_room(worker, rm_contribution_bytes(classes, width, rows, entries), room, room_bytes);
    if (!t)
        return ROWMERGE_OUT_OF_MEMORY;
    job->handed[front->number] = t;
    t->width = width;
    t->delayed = front->candidates - gone;
    t->column = job->factor->supernode[front->number].column + gone;
    t->probe = (double *)(t->part + classes);
    double *value = t->probe + RM_PROBES * (int64_t)width;
    t->lead = (int32_t *)(value + entries);
    t->slot = t->lead + rows;
    for (int32_t weight_class = 0, first = 0; weight_class < classes; weight_class++) {
        const rm_stack *stack = &front->stack[weight_class];
        t->part[weight_class] = (rm_class_rows){first, stack->rows - stack->top, stack->size, value};
        for (int32_t i = stack->top; i < stack->rows; i++, first++) {
            t->lead[first] = stack->lead[i];
            t->slot[first] = stack->slot ? stack->slot[i] : -1;
        }
        RM_ASSERT(rm_ascends(stack->lead + stack->top, stack->rows - stack->top, 1));
        value += class_entries[weight_class];
    }
    for (int64_t p = 0; p < RM_PROBES; p++)
        copy_remainder(front, front->probe + p * front->width, 0, width, t->probe + p * width);
    rm_front_spread(front, "hand up", entries, 1, copy_remaining_rows, front);
    RM_ASSERT(t->on_heap || !room || (char *)(t->slot + rows) <= room + room_bytes);
    worker->delayed += t->delayed;
    return 0;
}
