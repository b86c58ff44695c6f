/* The usual case: the front holds one class, and its merged rows are sound pivots as they stand. */
#include "factor/front/pivot.h"

#include <stdatomic.h>

/* A large front takes the probes through this many rows at once. */
enum { BATCH_ROWS = 128 };

/* The one class that has rows among the candidates, or -1. */
static int32_t only_class(const rm_front *front)
{
    int32_t found = -1;
    for (int32_t weight_class = 0; weight_class < front->worker->job->scales->classes; weight_class++) {
        const rm_stack *stack = &front->stack[weight_class];
        if (stack->rows > 0 && stack->lead[0] < front->candidates) {
            if (found >= 0)
                return -1;
            found = weight_class;
        }
    }
    return found;
}

static bool stands_out(const rm_stack *stack, double pivot, double growth, double threshold)
{
    return pivot > threshold && growth * stack->size <= RM_UNDO_LIMIT * pivot;
}

/* Rows first .. end - 1 of a stack. */
typedef struct {
    const rm_front *front;
    const rm_stack *stack;
    int32_t first, end;
    _Atomic double largest[BATCH_ROWS];
} batch;

/* Takes some vectors' worth of the columns that follow the batch's own. */
static void advance_beyond(void *data, int64_t first, int64_t end)
{
    batch *b = data;
    const int32_t from = (int32_t)(b->end + first * RM_MOST_LANES);
    const int32_t to = (int32_t)rm_least(b->end + end * RM_MOST_LANES, b->front->width);
    for (int32_t j = b->first; j < b->end; j++) {
        const double largest = rm_advance_probes(b->front, b->stack->row[j], j, from, to, 1);
        double known = b->largest[j - b->first];
        while (largest > known && !atomic_compare_exchange_weak(&b->largest[j - b->first], &known, largest))
            continue;
    }
}

/* Advances the probes on trust, which several threads can share, and then accepts all rows or none. */
static bool accept_batch(rm_front *front, int32_t weight_class, double *saved)
{
    rm_stack *stack = &front->stack[weight_class];
    const size_t bytes = (size_t)RM_PROBES * (size_t)front->width * sizeof *saved;
    batch b = {front, stack, front->pivots,
               .end = (int32_t)rm_least(front->pivots + BATCH_ROWS, front->candidates)};
    memcpy(saved, front->probe, bytes);
    for (int32_t j = b.first; j < b.end; j++)
        atomic_init(&b.largest[j - b.first], rm_advance_probes(front, stack->row[j], j, j + 1, b.end, 1));
    rm_front_spread(front, "probe", rm_divide_up(front->width - b.end, RM_MOST_LANES),
                    (int64_t)RM_MOST_LANES * (b.end - b.first), advance_beyond, &b);

    const double size = stack->size;
    double threshold[BATCH_ROWS];
    bool sound = true;
    for (int32_t j = b.first; j < b.end && sound; j++) {
        const double pivot = fabs(stack->row[j][j]), growth = rm_growth(front, j),
                     largest = b.largest[j - b.first];
        threshold[j - b.first] = rm_threshold(front, weight_class, j, growth);
        sound = stands_out(stack, pivot, growth, threshold[j - b.first]) &&
                growth * largest <= rm_growth_limit(front, weight_class) * pivot;
        stack->size = rm_larger(stack->size, rm_larger(largest, pivot));
    }
    stack->size = size;
    for (int32_t j = b.first; j < b.end && sound; j++)
        rm_count_pivot(front, weight_class, fabs(stack->row[j][j]), threshold[j - b.first],
                       b.largest[j - b.first]);
    if (!sound)
        memcpy(front->probe, saved, bytes);
    return sound;
}

static bool accept_row(rm_front *front, int32_t weight_class)
{
    const rm_stack *stack = &front->stack[weight_class];
    const int32_t j = front->pivots;
    const double *row = stack->row[j];
    const double pivot = fabs(row[j]), growth = rm_growth(front, j);
    const double threshold = rm_threshold(front, weight_class, j, growth);
    if (!stands_out(stack, pivot, growth, threshold))
        return false;
    const double largest = rm_advance_probes(front, row, j, j + 1, front->width, 1);
    if (growth * largest > rm_growth_limit(front, weight_class) * pivot) {
        rm_advance_probes(front, row, j, j + 1, front->width, -1);
        return false;
    }
    rm_count_pivot(front, weight_class, pivot, threshold, largest);
    return true;
}

/* Batches and single rows give the same bits. */
static int accept_in_order(rm_front *front, int32_t weight_class)
{
    const rm_stack *stack = &front->stack[weight_class];
    front->pivot_row = stack->row;
    front->pivot_slot = stack->slot;
    /* With too few rows there is a choice of columns, and a good one keeps the null vectors short. */
    if (stack->rows < front->candidates || stack->lead[front->candidates - 1] >= front->candidates)
        return 0;
    if (front->large) {
        double *saved = rm_front_take(front, RM_PROBES * (int64_t)front->width, sizeof *saved);
        if (!saved)
            return ROWMERGE_OUT_OF_MEMORY;
        while (front->pivots < front->candidates && accept_batch(front, weight_class, saved))
            continue;
    }
    while (front->pivots < front->candidates && accept_row(front, weight_class))
        continue;
    return 0;
}

int rm_front_choose_pivots(rm_front *front)
{
    const int32_t weight_class = only_class(front);
    const int status = weight_class >= 0 ? accept_in_order(front, weight_class) : 0;
    return status || front->pivots == front->candidates ? status : rm_front_interchange(front);
}
