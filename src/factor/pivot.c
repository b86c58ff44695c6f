/* The usual case: the front holds one level, and its merged rows are sound pivots as they stand. */
#include "factor/pivot.h"

/* A probe step that grows the probes by more than this could not be undone accurately. */
static const double undo_limit = 1e9;

/* The one level that has rows among the candidates, or -1. */
static int32_t only_level(const rm_front *front)
{
    int32_t found = -1;
    for (int32_t level = 0; level < front->worker->job->scales->levels; level++) {
        const rm_stack *stack = &front->stack[level];
        if (stack->rows > 0 && stack->lead[0] < front->candidates) {
            if (found >= 0)
                return -1;
            found = level;
        }
    }
    return found;
}

static void accept_in_order(rm_front *front, int32_t level)
{
    const rm_stack *stack = &front->stack[level];
    const double limit = rm_reach_limit(front, level);
    front->pivot_row = stack->row;
    front->pivot_slot = stack->slot;
    /* With too few rows there is a choice of columns, and a good one keeps the null vectors short. */
    if (stack->rows < front->candidates || stack->lead[front->candidates - 1] >= front->candidates)
        return;
    for (int32_t j = 0; j < front->candidates; j++) {
        const double *row = stack->row[j];
        const double pivot = fabs(row[j]), reach = rm_reach(front, j);
        const double threshold = rm_threshold(front, level, j, reach);
        if (!(pivot > threshold) || reach * stack->size > undo_limit * pivot)
            return;
        const double largest = rm_advance_probes(front, row, j, j + 1, 1);
        if (reach * largest > limit * pivot) {
            rm_advance_probes(front, row, j, j + 1, -1);
            return;
        }
        rm_count_pivot(front, level, pivot, threshold, largest);
    }
}

int rm_front_choose_pivots(rm_front *front)
{
    const int32_t level = only_level(front);
    if (level >= 0)
        accept_in_order(front, level);
    return front->pivots == front->candidates ? 0 : rm_front_interchange(front);
}
