/* Pivots with column interchanges, class by class, on stacks that are already merged.
 *
 * To take column j as a pivot, rotations from the bottom up gather the column into the top row of every
 * class. That keeps each staircase:
 *
 *     x x X x x        x x X x x      the pivot row
 *     . x X x x   ->   x x . x x
 *     . . X x x        . x . x x
 *     . . . x x        . . . x x
 *
 * The pivot row then clears the column from the top rows of the lighter classes: by a rotation within one
 * kind of row, and by Gaussian elimination from a constraint to an equation. A lighter class may pivot only
 * where all heavier ones are zero. Columns stay where they are, and only their state changes. */
#include "factor/front/pivot.h"
#include "factor/remainder.h"

enum {
    OPEN,
    EMPTY,   /* zero in the current class */
    REFUSED, /* by the current class, so far */
    DELAYED,
    TAKEN,
    DEAD
};

typedef struct {
    rm_front *front;
    const rm_kernels *kernels;
    int32_t from, end; /* the columns in play, and the sides */
    int32_t weight_class;
    double limit;
    uint8_t *state;  /* per column */
    int32_t *holder; /* per column */
    int32_t *open;
    double *trial, *norm;
    rm_q_step *step; /* of a gathering, by rows of the stack */
    int status;
} search;

static void record(search *s, const int32_t *a, int32_t i, const int32_t *b, int32_t k, double c, double sine)
{
    rm_worker *worker = s->front->worker;
    if (a && !s->status)
        s->status = rm_record_step(worker->job->context, &worker->recorder, (rm_q_step){a[i], b[k], c, sine});
}

/* Clears column j of row k of `lower` into row i of `upper`, from column `from` on. Returns the sine. */
static double rotate(search *s, const rm_stack *upper, int32_t i, const rm_stack *lower, int32_t k, int32_t j,
                     int32_t from)
{
    double *x = upper->row[i], *y = lower->row[k], c, sine;
    const double r = rm_rotation(x[j], y[j], &c, &sine);
    s->kernels->rotate(s->end - from, c, sine, x + from, y + from);
    x[j] = r;
    y[j] = 0;
    s->front->worker->flops += 6.0 * (s->end - from);
    record(s, upper->slot, i, lower->slot, k, c, sine);
    return sine;
}

/* The rotations of one gathering, from the bottom up. Each is of row i with the one above it. */
typedef struct {
    const search *s;
    const rm_stack *stack;
    int32_t count, from;
} chain;

static void rotate_columns(void *data, int64_t first, int64_t end)
{
    const chain *c = data;
    const rm_stack *stack = c->stack;
    for (const rm_q_step *step = c->s->step; step < c->s->step + c->count; step++) {
        const int64_t lead = stack->lead[step->b], from = lead > c->from + first ? lead : c->from + first;
        if (from < c->from + end)
            c->s->kernels->rotate(c->from + end - from, step->c, step->s, stack->row[step->a] + from,
                                  stack->row[step->b] + from);
    }
}

/* The rotations follow from column j alone, so threads can share the other columns. */
static void gather_column(search *s, rm_stack *stack, int32_t j)
{
    chain c = {s, stack, .from = stack->lead[stack->top]};
    const int32_t last = rm_rows_to(stack, j) - 1;
    double carried = last > stack->top ? stack->row[last][j] : 0;
    for (int32_t i = last; i > stack->top; i--) {
        if (carried == 0) {
            carried = stack->row[i - 1][j];
            continue;
        }
        rm_q_step *step = &s->step[c.count++];
        *step = (rm_q_step){.a = i - 1, .b = i};
        carried = rm_rotation(stack->row[i - 1][j], carried, &step->c, &step->s);
        stack->lead[i] = stack->lead[i - 1];
        s->front->worker->flops += 6.0 * (s->end - stack->lead[i]);
        record(s, stack->slot, i - 1, stack->slot, i, step->c, step->s);
    }
    if (c.count == 0)
        return;
    rm_front_spread(s->front, "interchange", s->end - c.from, c.count / RM_ROTATIONS_PER_COPY, rotate_columns,
                    &c);
    for (int32_t i = stack->top; i <= last; i++)
        stack->row[i][j] = i == stack->top ? carried : 0;
}

static void clear_lighter(search *s, int32_t weight_class, int32_t j)
{
    const rm_scales *scales = s->front->worker->job->scales;
    rm_stack *heavy = &s->front->stack[s->weight_class], *light = &s->front->stack[weight_class];
    if (rm_rows_to(light, j) == light->top)
        return;
    gather_column(s, light, j);
    const int32_t i = heavy->top, k = light->top;
    if (light->row[k][j] == 0)
        return;
    const int32_t from = heavy->lead[i] < light->lead[k] ? heavy->lead[i] : light->lead[k];
    double multiplier = light->row[k][j] / heavy->row[i][j];
    heavy->lead[i] = light->lead[k] = from;
    if (s->weight_class < scales->hard_classes && weight_class >= scales->hard_classes) {
        s->kernels->add_multiple(s->end - from, -multiplier, heavy->row[i] + from, light->row[k] + from);
        light->row[k][j] = 0;
        record(s, heavy->slot, i, light->slot, k, RM_ELIMINATION, multiplier);
    } else {
        multiplier = rotate(s, heavy, i, light, k, j, from);
    }
    light->size = rm_larger(light->size, RM_INHERITED_SHARE * fabs(multiplier) * heavy->size);
}

static void take(search *s, int32_t j, double threshold)
{
    rm_front *front = s->front;
    rm_stack *stack = &front->stack[s->weight_class];
    gather_column(s, stack, j);
    for (int32_t weight_class = s->weight_class + 1; weight_class < front->worker->job->scales->classes;
         weight_class++)
        clear_lighter(s, weight_class, j);
    double *row = stack->row[stack->top];

    RM_ASSERT(stack->top < stack->rows && row[j] != 0);
    const double largest = rm_advance_probes(front, row, j, stack->lead[stack->top], front->width, 1);
    s->state[j] = TAKEN;
    front->sequence[front->pivots] = j;
    front->pivot_row[front->pivots] = row;
    if (stack->slot)
        front->pivot_slot[front->pivots] = stack->slot[stack->top];
    rm_count_pivot(front, s->weight_class, fabs(row[j]), threshold, largest);
    if (front->large && !s->status)
        s->status = rm_progress_advance(front->worker->job->context, 0);
}

/* The pivot row that column j would get, up to its sign, from the top row's lead on. */
static const double *trial_row(const search *s, int32_t j, double norm)
{
    const rm_stack *stack = &s->front->stack[s->weight_class];
    const int32_t width = s->front->width;
    int32_t end = rm_rows_to(stack, j);
    while (end > stack->top + 1 && stack->row[end - 1][j] == 0)
        end--;
    if (end == stack->top + 1)
        return stack->row[stack->top];
    memset(s->trial + stack->lead[stack->top], 0, (size_t)(width - stack->lead[stack->top]) * sizeof(double));
    for (int32_t i = stack->top; i < end; i++)
        if (stack->row[i][j] != 0)
            s->kernels->add_multiple(width - stack->lead[i], stack->row[i][j] / norm,
                                     stack->row[i] + stack->lead[i], s->trial + stack->lead[i]);
    return s->trial;
}

/* The best pivot need not answer for the other candidates, since none of them would do better. */
static bool is_safe(const search *s, int32_t j, double norm, bool is_best)
{
    const rm_front *front = s->front;
    const rm_stack *stack = &front->stack[s->weight_class];
    const double *row = trial_row(s, j, norm);
    const double harmless =
        norm * rm_smaller(is_best ? INFINITY : RM_IN_TURN_RATIO, s->limit / rm_growth(front, j));
    for (int32_t k = stack->lead[stack->top]; k < front->width; k++)
        if (fabs(row[k]) > harmless && k != j && !(is_best && k < front->candidates && s->state[k] == OPEN))
            return false;
    return true;
}

/* norm[k] = the norm of column open[k] in the current class. `open` ascends. */
static void measure(const search *s, const int32_t *open, int32_t count)
{
    const rm_stack *stack = &s->front->stack[s->weight_class];
    const double inverse = 1 / stack->size;
    memset(s->norm, 0, (size_t)count * sizeof *s->norm);
    for (int32_t i = stack->top, end = rm_rows_to(stack, open[count - 1]); i < end; i++)
        for (int32_t k = count - 1; k >= 0 && open[k] >= stack->lead[i]; k--)
            s->norm[k] += (stack->row[i][open[k]] * inverse) * (stack->row[i][open[k]] * inverse);
    for (int32_t k = 0; k < count; k++)
        s->norm[k] = sqrt(s->norm[k]) * stack->size;
}

static double threshold_of(const search *s, int32_t j)
{
    return rm_threshold(s->front, s->weight_class, j, rm_growth(s->front, j));
}

static bool clear_if_negligible(const search *s, int32_t j, double norm)
{
    const rm_stack *stack = &s->front->stack[s->weight_class];
    if (norm > threshold_of(s, j))
        return false;
    for (int32_t i = stack->top, end = rm_rows_to(stack, j); i < end; i++)
        stack->row[i][j] = 0;
    s->state[j] = EMPTY;
    return true;
}

/* A column taken in turn costs few rotations or none, and they do no harm if it is then passed over. */
static void take_in_turn(search *s)
{
    for (int32_t j = s->from; j < s->front->candidates && !s->status; j++) {
        if (s->state[j] != OPEN)
            continue;
        measure(s, &j, 1);
        if (clear_if_negligible(s, j, s->norm[0]))
            continue;
        gather_column(s, &s->front->stack[s->weight_class], j);
        if (is_safe(s, j, s->norm[0], false))
            take(s, j, threshold_of(s, j));
    }
}

/* Lists and measures the columns in this state, but for those that turn out negligible. */
static int32_t list_columns(const search *s, uint8_t state)
{
    int32_t count = 0, kept = 0;
    for (int32_t j = s->from; j < s->front->candidates; j++)
        if (s->state[j] == state)
            s->open[count++] = j;
    if (count > 0)
        measure(s, s->open, count);
    for (int32_t k = 0; k < count; k++) {
        if (!clear_if_negligible(s, s->open[k], s->norm[k])) {
            s->open[kept] = s->open[k];
            s->norm[kept++] = s->norm[k];
        }
    }
    return kept;
}

/* At a junction a constraint must take its pivot, however small it is beside the row's entries there. */
static void note_forced_pivot(const search *s, int32_t j, double norm)
{
    const rm_front *front = s->front;
    const rm_job *job = front->worker->job;
    if (!job->factor->remainder || s->weight_class >= job->scales->hard_classes)
        return;
    const int32_t lead = front->stack[s->weight_class].lead[front->stack[s->weight_class].top];
    double *most = &job->factor->remainder->growth[front->number];
    *most = rm_larger(*most, rm_growth(front, j) *
                                 rm_largest(front->width - lead, trial_row(s, j, norm) + lead) / norm);
}

static void take_best_first(search *s)
{
    for (int32_t count = list_columns(s, OPEN); count > 0 && !s->status;) {
        int32_t best = 0;
        double best_worth = 0;
        for (int32_t k = 0; k < count; k++) {
            const double worth = s->norm[k] / rm_growth(s->front, s->open[k]);
            if (worth > best_worth) {
                best = k;
                best_worth = worth;
            }
        }
        const int32_t j = s->open[best];
        if (s->front->last_chance || is_safe(s, j, s->norm[best], true)) {
            note_forced_pivot(s, j, s->norm[best]);
            take(s, j, threshold_of(s, j));
            count = list_columns(s, OPEN);
        } else {
            s->state[j] = REFUSED;
            s->open[best] = s->open[--count];
            s->norm[best] = s->norm[count];
        }
    }
}

static void change_state(const search *s, uint8_t from, uint8_t to)
{
    for (int32_t j = s->from; j < s->front->candidates; j++)
        s->state[j] = s->state[j] == from ? to : s->state[j];
}

/* Makes the leads ascend strictly again, past the columns that are gone, and drops the spent rows. */
static void restore_trapezoid(search *s, rm_stack *stack)
{
    const int32_t width = s->front->width;
    int32_t kept = stack->top;
    for (int32_t j = s->from; j < width; j++)
        s->holder[j] = -1;
    for (int32_t i = stack->top; i < stack->rows; i++) {
        int32_t j = stack->lead[i];
        for (; j < width && (s->state[j] >= TAKEN || s->holder[j] >= 0); j++)
            if (s->holder[j] >= 0 && stack->row[i][j] != 0)
                rotate(s, stack, s->holder[j], stack, i, j, j);
        if (j == width) {
            rm_front_spend(s->front, stack, i);
            continue;
        }
        s->holder[j] = kept;
        stack->row[kept] = stack->row[i];
        if (stack->slot)
            stack->slot[kept] = stack->slot[i];
        stack->lead[kept++] = j;
    }
    RM_ASSERT(kept == stack->top || rm_ascends(stack->lead + stack->top, kept - stack->top, 1));
    stack->rows = kept;
}

static void settle_class(search *s)
{
    rm_front *front = s->front;
    rm_stack *stack = &front->stack[s->weight_class];
    if (rm_rows_to(stack, front->candidates - 1) == stack->top)
        return;
    restore_trapezoid(s, stack);
    s->limit = rm_growth_limit(front, s->weight_class);
    take_in_turn(s);
    take_best_first(s);
    list_columns(s, REFUSED);
    change_state(s, REFUSED, DELAYED);
    change_state(s, EMPTY, OPEN);
}

/* Leads will move left, so the rows that reach into the candidates get room for that. */
static int widen_rows(const search *s, const rm_stack *stack)
{
    const int32_t end = rm_rows_to(stack, s->front->candidates - 1), length = s->end - s->from;
    if (end == stack->top)
        return 0;
    double *row = rm_front_take(s->front, (int64_t)(end - stack->top) * length + s->from, sizeof *row);
    if (!row)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = stack->top; i < end; i++, row += length) {
        const int32_t lead = stack->lead[i];
        memset(row + s->from, 0, (size_t)(lead - s->from) * sizeof *row);
        memcpy(row + lead, stack->row[i] + lead, (size_t)(s->end - lead) * sizeof *row);
        stack->row[i] = row;
    }
    return 0;
}

static int prepare(search *s)
{
    rm_front *front = s->front;
    const int64_t candidates = front->candidates, width = front->width;
    double **pivot_row = rm_front_take(front, candidates, sizeof *pivot_row);
    int32_t *indices = rm_front_take(front, 3 * candidates + width, sizeof *indices);
    s->trial = rm_front_take(front, width + candidates, sizeof *s->trial);
    s->state = rm_front_take(front, width, sizeof *s->state);
    s->step = rm_front_take(front, candidates, sizeof *s->step);
    if (!pivot_row || !indices || !s->trial || !s->state || !s->step)
        return ROWMERGE_OUT_OF_MEMORY;
    s->norm = s->trial + width;
    s->open = indices + 2 * candidates;
    s->holder = s->open + candidates;
    memset(s->state, OPEN, (size_t)width);
    for (int32_t j = 0; j < front->pivots; j++) {
        indices[j] = j;
        indices[candidates + j] = front->pivot_slot ? front->pivot_slot[j] : -1;
        pivot_row[j] = front->pivot_row[j];
    }
    front->sequence = indices;
    front->pivot_slot = indices + candidates;
    front->pivot_row = pivot_row;
    for (int32_t weight_class = 0; weight_class < front->worker->job->scales->classes; weight_class++)
        if (widen_rows(s, &front->stack[weight_class]))
            return ROWMERGE_OUT_OF_MEMORY;
    return 0;
}

static int32_t append_to_sequence(const search *s, uint8_t state, int32_t at)
{
    for (int32_t j = s->from; j < s->front->candidates; j++)
        if (s->state[j] == state)
            s->front->sequence[at++] = j;
    return at;
}

int rm_front_interchange(rm_front *front)
{
    const rm_job *job = front->worker->job;
    search s = {front, job->context->kernels, front->pivots, .end = front->width + job->rows->sides};
    if (prepare(&s))
        return ROWMERGE_OUT_OF_MEMORY;
    for (s.weight_class = 0; s.weight_class < job->scales->classes; s.weight_class++)
        settle_class(&s);
    if (s.status)
        return s.status;
    change_state(&s, OPEN, DEAD);
    for (int32_t weight_class = 0; weight_class < job->scales->classes; weight_class++)
        restore_trapezoid(&s, &front->stack[weight_class]);
    front->dead = append_to_sequence(&s, DEAD, front->pivots) - front->pivots;
    append_to_sequence(&s, DELAYED, front->pivots + front->dead);
    return s.status;
}
