/* A front that meets the junction. Its other candidates have their last chance here, so none is delayed.
 *
 *             interior | junction | boundary
 *              R R R   |  R R R   |  R R        pivots, and rows that they leave over
 *              . R R   |  R R R   |  R R
 *              . . x   |  p p p   |  p p
 *              . . .   |  p p p   |  p p        panels
 *              . . .   |  . p p   |  p p
 *              . . .   |  . . .   |  x x        handed up as usual
 *
 * A pivot that would have been delayed can make the equations that it clears very large. These are among the
 * rows that reach into the interior, so those stay apart from the others and get a weight of their own. */
#include "factor/front/pivot.h"
#include "factor/remainder.h"

rm_panel *rm_panel_create(const rm_context *context, const rm_panel *shape)
{
    rm_panel *panel = rm_allocate_zeroed(context, rm_panel_bytes(shape), 1);
    if (panel) {
        *panel = *shape;
        panel->next = NULL;
    }
    return panel;
}

void rm_panels_free(const rm_context *context, rm_panel *first)
{
    for (rm_panel *next; first; first = next) {
        next = first->next;
        rm_free(context, first);
    }
}

int rm_remainder_create(const rm_context *context, int32_t fronts, int32_t sides, rm_remainder **remainder)
{
    rm_remainder *made = *remainder = rm_allocate_zeroed(context, 1, sizeof *made);
    if (!made)
        return ROWMERGE_OUT_OF_MEMORY;
    made->fronts = fronts;
    made->panel = rm_allocate_zeroed(context, fronts, sizeof(rm_panel *));
    made->spent = rm_allocate_zeroed(context, 2 * (int64_t)fronts * sides, sizeof *made->spent);
    made->growth = rm_allocate_zeroed(context, fronts, sizeof *made->growth);
    return made->panel && made->spent && made->growth ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_remainder_free(const rm_context *context, rm_remainder *remainder)
{
    if (!remainder)
        return;
    for (int32_t f = 0; remainder->panel && f < remainder->fronts; f++)
        rm_panels_free(context, remainder->panel[f]);
    rm_free(context, remainder->panel);
    rm_free(context, remainder->spent);
    rm_free(context, remainder->growth);
    rm_free(context, remainder);
}

static bool is_hard(const rm_front *front, const rm_stack *stack)
{
    return stack - front->stack < front->worker->job->scales->hard_classes;
}

void rm_front_spend(const rm_front *front, const rm_stack *stack, int32_t i)
{
    const rm_factor *factor = front->worker->job->factor;
    if (!factor->remainder)
        return;
    double *spent =
        factor->remainder->spent + (2 * (int64_t)front->number + is_hard(front, stack)) * factor->sides;
    for (int32_t k = 0; k < factor->sides; k++)
        if (front->width + k >= stack->lead[i])
            spent[k] = hypot(spent[k], stack->row[i][front->width + k]);
}

/* Some rows of one stack on their way out, from column `from` on. */
typedef struct {
    const rm_front *front;
    const rm_stack *stack;
    int32_t first, end, from;
    double most_growth;
    double size_before; /* of the class. What it has inherited since is in the growth too */
} leaving;

static double largest_entry(const leaving *l)
{
    double largest = 0;
    for (int32_t i = l->first; i < l->end; i++) {
        const int32_t lead = l->stack->lead[i];
        largest = rm_larger(largest, rm_largest(l->front->width - lead, l->stack->row[i] + lead));
    }
    return largest;
}

/* The rounding errors in column j are those of rows of the class's size, times the column's growth. A column
 * of exact zeros has none. */
static void fill_panel(const leaving *l, rm_panel *panel, double *factor)
{
    const rm_front *front = l->front;
    const rm_job *job = front->worker->job;
    const double size = rm_power_of_two(rm_exponent(l->stack->size / 2));
    const double weight = rm_larger(size, rm_power_of_two(rm_exponent(largest_entry(l) / 2)));
    double *most = &job->factor->remainder->growth[front->number];
    *most = rm_larger(*most, weight / size);
    panel->root_weight = weight / job->scales->unit[panel->constraints];
    for (int32_t j = 0; j < panel->columns; j++) {
        const int32_t column = rm_panel_columns(panel)[j] = job->plan->order[front->column[l->from + j]];
        factor[j] = 1 / job->scales->column[column];
    }
    for (int32_t i = l->first; i < l->end; i++) {
        const double *row = l->stack->row[i] + l->from;
        double *to = rm_panel_row(panel, i - l->first);
        for (int32_t j = l->stack->lead[i] - l->from; j < panel->columns; j++) {
            to[j] = row[j] * (1 / weight) * factor[j];
            panel->gauge[j] = row[j] != 0 ? factor[j] : panel->gauge[j];
        }
        for (int32_t j = panel->columns; j < panel->columns + panel->sides; j++)
            to[j] = row[j] / weight;
    }
    for (int32_t j = 0; j < panel->columns; j++) {
        const double growth = rm_smaller(rm_growth(front, l->from + j), l->most_growth);
        panel->gauge[j] *=
            rm_power_of_two(rm_exponent(rm_larger(growth * rm_smaller(size, l->size_before) / weight, 1)));
    }
}

/* Takes the rows from stack->top to before `end` out of the stack. */
static int make_panels(const rm_front *front, rm_stack *stack, int32_t end, double most_growth,
                       double size_before, double *work)
{
    const rm_job *job = front->worker->job;
    rm_panel **list = &job->factor->remainder->panel[front->number];
    while (stack->top < end) {
        const leaving l = {front,
                           stack,
                           stack->top,
                           (int32_t)rm_least(stack->top + RM_PANEL_ROWS, end),
                           stack->lead[stack->top],
                           most_growth,
                           size_before};
        rm_panel *panel = rm_panel_create(job->context, &(rm_panel){.rows = l.end - l.first,
                                                                    .columns = front->width - l.from,
                                                                    .sides = job->rows->sides,
                                                                    .constraints = is_hard(front, stack)});
        if (!panel)
            return ROWMERGE_OUT_OF_MEMORY;
        fill_panel(&l, panel, work);
        panel->next = *list;
        *list = panel;
        stack->top = l.end;
    }
    return 0;
}

/* The stack shows the rows that reached into the interior; those from `lower` on lie below them, untouched. */
static int give_up_rows(const rm_front *front, rm_stack *stack, int32_t lower, const rm_stack *before,
                        double *work)
{
    const int32_t weight_class = (int32_t)(stack - front->stack);
    const double limit = rm_growth_limit(front, weight_class);
    const bool lightest = rm_is_lightest(front, weight_class);
    if (make_panels(front, stack, stack->rows, lightest ? INFINITY : limit, before->size, work))
        return ROWMERGE_OUT_OF_MEMORY;
    stack->top = lower;
    stack->rows = before->rows;
    stack->size = before->size;
    /* A constraint's pivot has not touched these rows. */
    return make_panels(front, stack, rm_rows_to(stack, front->candidates - 1),
                       lightest && !front->hard ? INFINITY : limit, before->size, work);
}

/* Counts the candidates from `interior` on among the dead. */
static int pass_over(rm_front *front, int32_t interior)
{
    front->dead += front->candidates - interior;
    if (!front->sequence)
        return 0;
    int32_t *sequence = rm_front_take(front, front->candidates, sizeof *sequence);
    for (int32_t j = 0; sequence && j < front->candidates; j++)
        sequence[j] = j < interior ? front->sequence[j] : j;
    front->sequence = sequence;
    return sequence ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_front_choose_before_junction(rm_front *front)
{
    const rm_job *job = front->worker->job;
    const int32_t candidates = front->candidates, classes = job->scales->classes;
    int32_t interior = candidates, lower[RM_MOST_CLASSES];
    rm_stack before[RM_MOST_CLASSES];
    while (interior > 0 && job->rows->junction[job->plan->order[front->column[interior - 1]]])
        interior--;
    if (interior == candidates)
        return rm_front_choose_pivots(front);
    for (int32_t c = 0; c < classes; c++) {
        before[c] = front->stack[c];
        front->stack[c].rows = lower[c] = rm_rows_to(&front->stack[c], interior - 1);
    }
    front->candidates = interior;
    front->last_chance = true;
    int status = interior > 0 ? rm_front_choose_pivots(front) : 0;
    front->candidates = candidates;
    RM_ASSERT(status || front->pivots + front->dead == interior);
    double *work = status ? NULL : rm_front_take(front, front->width, sizeof *work);
    status = status || work ? status : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t c = 0; c < classes && !status; c++)
        status = give_up_rows(front, &front->stack[c], lower[c], &before[c], work);
    return status ? status : pass_over(front, interior);
}
