#include "factor/stored_q.h"

#include <string.h>

#include "base/crowding.h"
#include "factor/merge/merge.h"

enum { FIRST_STEPS = 8, MOST_STEPS = 2048 };

int rm_stored_q_create(const rm_context *context, int32_t fronts, int32_t columns, rm_stored_q **stored_q)
{
    rm_stored_q *t = *stored_q = rm_allocate(context, 1, sizeof *t);
    if (!t)
        return ROWMERGE_OUT_OF_MEMORY;
    *t = (rm_stored_q){fronts, columns, rm_allocate_zeroed(context, fronts, sizeof(rm_q_entry *)),
                       rm_allocate(context, columns, sizeof *t->pivot_slot)};
    return t->entry && t->pivot_slot ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_stored_q_free(const rm_context *context, rm_stored_q *stored_q)
{
    if (!stored_q)
        return;
    rm_free(context, stored_q->entry);
    rm_free(context, stored_q->pivot_slot);
    rm_free(context, stored_q);
}

/* A new last entry, followed by `bytes` of its own. */
static rm_q_entry *append(const rm_context *context, rm_recorder *recorder, int64_t bytes)
{
    rm_q_entry *entry = rm_arena_take(context, recorder->arena, (int64_t)sizeof *entry + bytes, 1);
    recorder->steps = NULL;
    if (entry) {
        *entry = (rm_q_entry){0};
        *recorder->end = entry;
        recorder->end = &entry->next;
    }
    return entry;
}

double *rm_record_merge(const rm_context *context, rm_recorder *recorder, int32_t rows, const int32_t *slot,
                        int64_t doubles)
{
    rm_q_entry *entry =
        append(context, recorder, doubles * (int64_t)sizeof(double) + rows * (int64_t)sizeof *slot);
    if (!entry)
        return NULL;
    entry->count = rows;
    entry->record = (double *)(entry + 1);
    entry->slot = (int32_t *)(entry->record + doubles);
    memcpy(entry->slot, slot, (size_t)rows * sizeof *slot);
    return entry->record;
}

int rm_record_step(const rm_context *context, rm_recorder *recorder, rm_q_step step)
{
    if (!recorder->steps || recorder->steps->count == recorder->capacity) {
        const int32_t doubled = recorder->steps ? 2 * recorder->capacity : FIRST_STEPS;
        recorder->capacity = doubled < MOST_STEPS ? doubled : MOST_STEPS;
        recorder->steps = append(context, recorder, recorder->capacity * (int64_t)sizeof step);
        if (!recorder->steps)
            return ROWMERGE_OUT_OF_MEMORY;
        recorder->steps->step = (rm_q_step *)(recorder->steps + 1);
    }
    recorder->steps->step[recorder->steps->count++] = step;
    return 0;
}

int64_t rm_q_merge_bytes(int32_t rows, int64_t doubles)
{
    return rm_arena_round((int64_t)(sizeof(rm_q_entry) + doubles * sizeof(double) + rows * sizeof(int32_t)));
}

int64_t rm_q_step_bytes(int64_t steps)
{
    int64_t bytes = 0;
    for (int64_t room = FIRST_STEPS; steps > 0; steps -= room, room = room < MOST_STEPS ? 2 * room : room)
        bytes += rm_arena_round((int64_t)(sizeof(rm_q_entry) + room * sizeof(rm_q_step)));
    return bytes;
}

static void replay_merge(const rm_q_entry *entry, bool transposed, int64_t sides, double *values,
                         double *stack)
{
    for (int64_t k = 0; k < sides; k++)
        for (int32_t i = 0; i < entry->count; i++)
            stack[i * sides + k] = values[entry->slot[i] * sides + k];
    (transposed ? rm_merge_replay_transposed : rm_merge_replay)(entry->record, stack, (int32_t)sides);
    for (int64_t k = 0; k < sides; k++)
        for (int32_t i = 0; i < entry->count; i++)
            values[entry->slot[i] * sides + k] = stack[i * sides + k];
}

static void replay_steps(const rm_q_entry *entry, int64_t sides, double *values)
{
    for (const rm_q_step *step = entry->step; step < entry->step + entry->count; step++) {
        double *x = values + step->a * sides, *y = values + step->b * sides;
        for (int32_t k = 0; k < sides; k++) {
            const double a = x[k], b = y[k];
            x[k] = step->c == RM_ELIMINATION ? a : step->c * a + step->s * b;
            y[k] = (step->c == RM_ELIMINATION ? b : step->c * b) - step->s * a;
        }
    }
}

static void replay_steps_transposed(const rm_q_entry *entry, int64_t sides, double *values)
{
    for (int32_t at = entry->count - 1; at >= 0; at--) {
        const rm_q_step step = entry->step[at];
        double *x = values + step.a * sides, *y = values + step.b * sides;
        for (int32_t k = 0; k < sides; k++) {
            const double a = x[k], b = y[k];
            x[k] = (step.c == RM_ELIMINATION ? a : step.c * a) - step.s * b;
            y[k] = step.c == RM_ELIMINATION ? b : step.c * b + step.s * a;
        }
    }
}

/* `list` has room for the front's entries. */
static void replay_front(const rm_q_entry *entry, bool transposed, const rm_q_entry **list, int64_t sides,
                         double *values, double *stack)
{
    int64_t count = 0;
    for (; entry; entry = entry->next)
        list[count++] = entry;
    for (int64_t k = 0; k < count; k++) {
        entry = list[transposed ? count - 1 - k : k];
        if (entry->slot)
            replay_merge(entry, transposed, sides, values, stack);
        else
            (transposed ? replay_steps_transposed : replay_steps)(entry, sides, values);
    }
}

typedef struct {
    const rm_context *context;
    const rm_stored_q *stored_q;
    const rm_tasks *tasks;
    bool transposed;
    int32_t sides;
    double *values;
} replay;

/* The rows of a subtree keep to their own slots, so subtrees are replayed apart. */
static int replay_task(void *data, int32_t task, int worker, int64_t offset)
{
    const replay *r = data;
    const int32_t first = r->tasks->first[task], end = r->tasks->first[task + 1];
    int64_t tallest = 0, longest = 0;
    (void)worker, (void)offset;
    for (int32_t f = first; f < end; f++) {
        int64_t count = 0;
        for (const rm_q_entry *entry = r->stored_q->entry[f]; entry; entry = entry->next, count++)
            tallest = entry->slot && entry->count > tallest ? entry->count : tallest;
        longest = count > longest ? count : longest;
    }
    double *stack = rm_allocate(r->context, tallest * r->sides + longest, sizeof *stack);
    if (!stack)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < end - first; k++)
        replay_front(r->stored_q->entry[r->transposed ? end - 1 - k : first + k], r->transposed,
                     (void *)(stack + tallest * r->sides), r->sides, r->values, stack);
    rm_free(r->context, stack);
    return 0;
}

int rm_stored_q_transform(const rm_context *context, const rm_stored_q *stored_q, const rm_tasks *tasks,
                          bool transposed, int32_t sides, double *values)
{
    const int threads = rm_crowding_patience(context) > 0 ? 1 : (int)rm_least(context->threads, tasks->count);
    replay r = {context, stored_q, tasks, transposed, sides, values};
    return rm_tasks_run(context, tasks, &(rm_traversal){threads, transposed, replay_task, .data = &r});
}

int rm_stored_q_apply(const rm_context *context, const rm_stored_q *stored_q, const rm_tasks *tasks,
                      int32_t sides, double *values, double *c)
{
    const int status = rm_stored_q_transform(context, stored_q, tasks, false, sides, values);
    for (int64_t j = 0; j < stored_q->columns; j++)
        for (int64_t k = 0, slot = stored_q->pivot_slot[j]; k < sides; k++)
            c[j * sides + k] = slot < 0 ? 0 : values[slot * sides + k];
    return status;
}
