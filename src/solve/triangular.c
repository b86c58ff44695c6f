#include "solve/triangular.h"

#include <string.h>

#include "base/crowding.h"
#include "base/scratch.h"

enum { SUPERNODES_AHEAD = 3, INDICES_PER_LINE = 16 };

typedef struct {
    const rm_kernels *kernels;
    const rm_triangular *r;

    int64_t sides;
    double *x;
    double *gathered; /* per worker: the widest supernode's rows of x */
    int64_t stride;
    double *outbox;
    int32_t *map; /* per worker: place -> row of the running task's outbox */
} sweep;

static const rm_supernode *last_supernode(const rm_triangular *r, int32_t task)
{
    return &r->factor->supernode[r->tasks.first[task + 1] - 1];
}

int rm_triangular_init(const rm_context *context, const rm_factor *factor, rm_triangular *r)
{
    *r = (rm_triangular){.factor = factor};
    double *cost = rm_allocate(context, factor->supernodes, sizeof *cost), total = 0;
    if (!cost)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        const int64_t entries = rm_packed_offset(supernode->pivots, supernode->width);
        total += cost[b] = entries ? (double)entries * RM_SOLVE_COST +
                                         (double)RM_GATHER_COST * supernode->width + RM_VISIT_COST
                                   : RM_SOLVE_COST;
        RM_ASSERT(supernode->pivots + supernode->dead <= supernode->width &&
                  (supernode->pivots == 0 || supernode->column[0] == supernode->first));
        r->entries += entries;
        r->widest = supernode->width > r->widest ? supernode->width : r->widest;
    }
    const double grain = context->options.task_flops ? (double)context->options.task_flops * RM_SOLVE_COST
                         : total / RM_MOST_SUBTREES > RM_SOLVE_TASK_COST ? total / RM_MOST_SUBTREES
                                                                         : RM_SOLVE_TASK_COST;
    const int status = rm_tasks_split(context, factor->supernodes, factor->parent, cost, grain, &r->tasks);
    rm_free(context, cost);
    if (status)
        return status;
    r->outbox = rm_allocate_zeroed(context, (int64_t)r->tasks.count + 1, sizeof *r->outbox);
    if (!r->outbox)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t t = 0; t < r->tasks.count; t++) {
        const rm_supernode *supernode = last_supernode(r, t);
        r->outbox[t + 1] = r->outbox[t] + supernode->width - supernode->pivots - supernode->dead;
    }
    return 0;
}

void rm_triangular_release(const rm_context *context, rm_triangular *r)
{
    rm_tasks_release(context, &r->tasks);
    rm_free(context, r->outbox);
    r->outbox = NULL;
}

/* The processor does not foresee a walk backwards through lists that are each read forwards. */
__attribute__((always_inline)) static inline void fetch_list(const rm_supernode *supernode)
{
    for (int32_t j = 0; j < supernode->width && supernode->pivots > 0; j += INDICES_PER_LINE)
        __builtin_prefetch(supernode->column + j);
}

static int backward_task(void *data, int32_t task, int worker, int64_t offset)
{
    const sweep *s = data;
    const int64_t sides = s->sides;
    double *restrict gathered = s->gathered + worker * s->stride;
    (void)offset;
    for (int32_t b = s->r->tasks.first[task + 1] - 1; b >= s->r->tasks.first[task]; b--) {
        const rm_supernode *supernode = &s->r->factor->supernode[b];
        const int32_t pivots = supernode->pivots;
        if (b >= SUPERNODES_AHEAD)
            fetch_list(supernode - SUPERNODES_AHEAD);
        if (pivots == 0)
            continue;
        if (sides == 1) {
            for (int32_t j = 0; j < supernode->width; j++)
                gathered[j] = s->x[supernode->column[j]];
        } else {
            for (int32_t j = 0; j < supernode->width; j++)
                for (int64_t k = 0; k < sides; k++)
                    gathered[j * sides + k] = s->x[supernode->column[j] * sides + k];
        }
        s->kernels->solve_backward(pivots, supernode->width, supernode->r, (int32_t)sides, gathered);
        memcpy(s->x + supernode->first * sides, gathered, (size_t)(pivots * sides) * sizeof *gathered);
    }
    return 0;
}

/* Where a task's sums go: into x below the place `end`, and into its outbox from there on. */
typedef struct {
    double *x, *outbox;
    const int32_t *map;
    int32_t end;
} destination;

static inline void add_sums(const destination *to, int32_t count, const int32_t *place, int64_t sides,
                            const double *restrict sums)
{
    for (int32_t j = 0; j < count; j++) {
        double *restrict x =
            place[j] < to->end ? to->x + place[j] * sides : to->outbox + to->map[place[j]] * sides;
        for (int64_t k = 0; k < sides; k++)
            x[k] += sums[j * sides + k];
    }
}

static destination open_outbox(const sweep *s, int32_t task, int worker)
{
    const rm_triangular *r = s->r;
    const rm_supernode *last = last_supernode(r, task);
    const int32_t own = last->pivots + last->dead;
    int32_t *map = s->map + (int64_t)worker * r->factor->columns;
    const destination to = {s->x, s->outbox + r->outbox[task] * s->sides, map, last->first + own};
    for (int32_t j = own; j < last->width; j++)
        map[last->column[j]] = j - own;
    memset(to.outbox, 0, (size_t)((last->width - own) * s->sides) * sizeof(double));
    for (int32_t child = rm_tasks_last_child(&r->tasks, task); child >= 0; child = r->tasks.sibling[child]) {
        const rm_supernode *supernode = last_supernode(r, child);
        const int32_t skipped = supernode->pivots + supernode->dead;
        add_sums(&to, supernode->width - skipped, supernode->column + skipped, s->sides,
                 s->outbox + r->outbox[child] * s->sides);
    }
    return to;
}

static int forward_task(void *data, int32_t task, int worker, int64_t offset)
{
    const sweep *s = data;
    const int64_t sides = s->sides;
    const destination to = open_outbox(s, task, worker);
    double *gathered = s->gathered + worker * s->stride;
    (void)offset;
    for (int32_t b = s->r->tasks.first[task]; b < s->r->tasks.first[task + 1]; b++) {
        const rm_supernode *supernode = &s->r->factor->supernode[b];
        const int32_t pivots = supernode->pivots, rest = supernode->width - pivots;
        if (pivots == 0)
            continue;
        double *own = s->x + supernode->first * sides;
        memcpy(gathered, own, (size_t)(pivots * sides) * sizeof *own);
        memset(gathered + pivots * sides, 0, (size_t)(rest * sides) * sizeof *own);
        s->kernels->solve_forward(pivots, supernode->width, supernode->r, (int32_t)sides, gathered);
        memcpy(own, gathered, (size_t)(pivots * sides) * sizeof *own);
        if (sides == 1)
            add_sums(&to, rest, supernode->column + pivots, 1, gathered + pivots);
        else
            add_sums(&to, rest, supernode->column + pivots, sides, gathered + pivots * sides);
    }
    return 0;
}

static int64_t choose_threads(const rm_context *context, const sweep *s)
{
    const int64_t per_thread =
        context->options.task_flops ? context->options.task_flops * RM_SOLVE_COST : RM_THREAD_COST;
    const int64_t work = s->r->entries * s->sides * RM_SOLVE_COST;
    const int64_t threads = rm_least(rm_least(work / per_thread, s->r->tasks.count), context->threads);
    const double seconds = RM_SECONDS_PER_FLOP * (double)work;
    if (threads <= 1)
        return 1;
    if (seconds >= rm_crowding_patience(context))
        return threads;
    rm_crowding_note_alone(context, seconds);
    return 1;
}

static int run(const rm_context *context, sweep s, bool backward)
{
    if (s.sides >= RM_SLICED_SIDES)
        return rm_solve_in_slices(context, s.r, backward, (int32_t)s.sides, s.x);
    rm_scratch scratch = {.context = context};
    const rm_triangular *r = s.r;
    const int64_t threads = choose_threads(context, &s);
    s.stride = (r->widest * s.sides + 15) & -8;
    s.gathered = rm_scratch_take(&scratch, threads * s.stride, sizeof *s.gathered);
    if (!backward) {
        s.outbox = rm_scratch_take(&scratch, r->outbox[r->tasks.count] * s.sides, sizeof *s.outbox);
        s.map = rm_scratch_take(&scratch, threads * r->factor->columns, sizeof *s.map);
    }
    int status = scratch.status;
    if (!status)
        status = rm_tasks_run(
            context, &r->tasks,
            &(rm_traversal){(int)threads, backward, backward ? backward_task : forward_task, &s, NULL, 0});
    rm_scratch_release(&scratch);
    return status;
}

int rm_solve_backward(const rm_context *context, const rm_triangular *r, int32_t sides, double *x)
{
    return sides ? run(context, (sweep){context->kernels, r, sides, .x = x}, true) : 0;
}

int rm_solve_forward(const rm_context *context, const rm_triangular *r, int32_t sides, double *x)
{
    return sides ? run(context, (sweep){context->kernels, r, sides, .x = x}, false) : 0;
}
