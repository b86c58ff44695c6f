/* The numerical stage of an update. All rows climb the tree together, so each supernode is read once, and
 * separate branches are separate tasks. */
#include "update/rotate/visit.h"

#include "base/tasks.h"

/* The rows that meet a row of R in turn; together they stay in the second-level cache. */
enum { GROUP = 16 };

typedef struct {
    const rm_update *update;
    rm_tasks tasks;
    double cost;
} climb;

/* A row of R and its right-hand sides, or a passing row, from the pivot's column on. */
typedef struct {
    double *entry, *rhs;
} tail;

static void take_child_rows(const rm_update *update, const rm_visit *visit, rm_visit *child, double **next)
{
    const int32_t own = rm_own_places(&child->shape), width = child->shape.width;
    const double *from = child->work;
    for (int32_t i = 0; i < child->entering + child->leaving; i++, from += rm_work_stride(update, child)) {
        double **to = &next[i >= child->entering];
        for (int32_t j = own; j < width; j++)
            (*to)[child->slot[j - own]] = from[j];
        memcpy(*to + visit->shape.width, from + width, ((size_t)update->factor->sides + 1) * sizeof *from);
        *to += rm_work_stride(update, visit);
    }
    rm_free(update->context, child->work);
    child->work = NULL;
}

static int gather_rows(const rm_update *update, rm_visit *visit)
{
    const int64_t stride = rm_work_stride(update, visit);
    double *work = visit->work = rm_allocate_zeroed(
        update->context, ((int64_t)visit->entering + visit->leaving) * stride, sizeof *work);
    if (!work)
        return ROWMERGE_OUT_OF_MEMORY;
    if (visit->spikes > 0)
        memcpy(work, visit->spike, (size_t)(visit->spikes * stride) * sizeof *work);
    double *next[2] = {work + visit->spikes * stride, work + visit->entering * stride};
    for (rm_visit *child = visit->child; child; child = child->sibling)
        take_child_rows(update, visit, child, next);
    for (const rm_moving_row *row = visit->rows; row; row = row->next) {
        double *to = next[row->leaving];
        for (int32_t k = 0; k < row->count; k++)
            to[row->place[k]] = row->value[k];
        memcpy(to + visit->shape.width, row->value + row->count, (size_t)update->factor->sides * sizeof *to);
        to[stride - 1] = 1;
        next[row->leaving] += stride;
    }
    return 0;
}

static void eliminate(const rm_update *update, int32_t length, tail r, tail x)
{
    const rm_kernels *kernels = update->context->kernels;
    const double multiple = -x.entry[0] / r.entry[0];
    kernels->add_multiple(length - 1, multiple, r.entry + 1, x.entry + 1);
    kernels->add_multiple(update->factor->sides, multiple, r.rhs, x.rhs);
}

static void rotate_in(const rm_update *update, int32_t length, tail r, tail x)
{
    const rm_kernels *kernels = update->context->kernels;
    double c, s;
    r.entry[0] = rm_rotation(r.entry[0], x.entry[0], &c, &s);
    kernels->rotate(length - 1, c, s, r.entry + 1, x.entry + 1);
    kernels->rotate(update->factor->sides, c, s, r.rhs, x.rhs);
}

/* The mixed form of a hyperbolic rotation: x comes from the new r, which keeps it as stable as LINPACK's. */
static void rotate_back(int64_t n, double c, double s, double *restrict r, double *restrict x)
{
    const double inverse = 1 / c;
#pragma omp simd
    for (int64_t j = 0; j < n; j++) {
        r[j] = (r[j] - s * x[j]) * inverse;
        x[j] = c * x[j] - s * r[j];
    }
}

/* The product of the squared cosines along a row's path is its redundancy. */
static int rotate_out(const rm_update *update, int32_t length, tail r, tail x)
{
    const double s = x.entry[0] / r.entry[0], square = (1 - s) * (1 + s);
    double *redundancy = x.rhs + update->factor->sides;
    *redundancy *= square;
    if (!(*redundancy >= RM_LEAST_REDUNDANCY))
        return RM_REFACTOR;
    const double c = sqrt(square);
    r.entry[0] *= c;
    rotate_back(length - 1, c, s, r.entry + 1, x.entry + 1);
    rotate_back(update->factor->sides, c, s, r.rhs, x.rhs);
    return 0;
}

/* Takes the rows first .. end - 1 through the supernode. */
static int pass_group(const rm_update *update, const rm_visit *visit, int32_t first, int32_t end)
{
    const rm_supernode *supernode = &visit->shape;
    const int64_t stride = rm_work_stride(update, visit);
    for (int32_t j = 0; j < supernode->pivots; j++) {
        const int32_t length = supernode->width - j;
        const tail r = {supernode->r + rm_packed_offset(j, supernode->width),
                        update->factor->c + (int64_t)supernode->column[j] * update->factor->sides};
        for (int32_t i = first; i < end; i++) {
            const tail x = {visit->work + i * stride + j, visit->work + i * stride + supernode->width};
            if (x.entry[0] == 0)
                continue;
            if (j < supernode->hard)
                eliminate(update, length, r, x);
            else if (i < visit->entering)
                rotate_in(update, length, r, x);
            else if (rotate_out(update, length, r, x))
                return RM_REFACTOR;
        }
    }
    return 0;
}

static int take_stock(const rm_update *update, rm_visit *visit, bool is_root)
{
    const rm_supernode *supernode = &visit->shape;
    const int64_t stride = rm_work_stride(update, visit);
    for (int32_t j = supernode->hard; j < supernode->pivots; j++) {
        const double pivot = fabs(supernode->r[rm_packed_offset(j, supernode->width)]);
        if (!(pivot > 0 && isfinite(pivot)))
            return RM_REFACTOR;
        visit->largest = rm_larger(visit->largest, pivot);
    }
    for (int32_t i = 0; i < visit->entering + visit->leaving; i++) {
        const double *x = visit->work + i * stride;
        for (int32_t j = supernode->pivots; j < rm_own_places(supernode); j++)
            update->dropped[update->factor->order[supernode->column[j]]] += x[j] * x[j];
        if (is_root) {
            visit->redundancy = rm_smaller(visit->redundancy, x[stride - 1]);
            visit->error_growth /= x[stride - 1];
        }
    }
    return 0;
}

static int run_task(void *data, int32_t task, int worker, int64_t offset)
{
    const climb *job = data;
    const rm_update *update = job->update;
    int status = 0;
    (void)worker, (void)offset;
    for (int32_t v = job->tasks.first[task]; !status && v < job->tasks.first[task + 1]; v++) {
        rm_visit *visit = &update->visit[v];
        const int32_t rows = visit->entering + visit->leaving;
        status = gather_rows(update, visit);
        for (int32_t i = 0; !status && i < rows; i += GROUP)
            status = pass_group(update, visit, i, rows - i < GROUP ? rows : i + GROUP);
        if (!status)
            status = take_stock(update, visit, update->visit_parent[v] < 0);
        if (!status)
            status = rm_progress_advance(update->context, visit->cost / job->cost);
    }
    return status;
}

int rm_update_rotate(rm_update *update)
{
    const rm_context *context = update->context;
    climb job = {update, .cost = 1};
    double *cost = rm_update_take(update, update->visits, sizeof *cost);
    if (!cost)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t v = 0; v < update->visits; v++)
        job.cost += cost[v] = update->visit[v].cost;
    const double grain = context->options.task_flops ? (double)context->options.task_flops : RM_CHUNK_STEPS;
    int status = rm_tasks_split(context, update->visits, update->visit_parent, cost, grain, &job.tasks);
    const int threads = (int)rm_smaller(context->threads, 1 + job.cost / (4 * grain));
    if (!status)
        status = rm_tasks_run(context, &job.tasks, &(rm_traversal){threads, false, run_task, &job, NULL, 0});
    rm_tasks_release(context, &job.tasks);
    for (int32_t v = 0; v < update->visits; v++)
        rm_free(context, update->visit[v].work);
    return status;
}
