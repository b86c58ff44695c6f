#include "base/tasks.h"

#include "base/numbers.h"
#include "base/parallel.h"
#include "base/scratch.h"

typedef struct {
    int32_t first;
    bool whole; /* a complete subtree or several */
    double cost;
} piece;

static bool joins(const piece *before, const piece *next, int32_t parent_before, int32_t node, bool is_root,
                  double grain)
{
    const double sum = before->cost + next->cost;
    if (parent_before < 0)
        return is_root && before->whole && next->whole && sum <= grain;
    return parent_before <= node && (next->whole || sum <= RM_ABSORBED_SHARE * grain);
}

static int32_t cut(int32_t nodes, const int32_t *parent, const double *cost, double grain, double *below,
                   piece *pieces)
{
    int32_t count = 0;
    for (int32_t f = 0; f < nodes; f++) {
        RM_ASSERT(parent[f] < 0 || (parent[f] > f && parent[f] < nodes));
        below[f] += cost[f];
        if (parent[f] >= 0)
            below[parent[f]] += below[f];
        piece next = {f, below[f] <= grain, cost[f]};
        while (count > 0 &&
               joins(&pieces[count - 1], &next, parent[next.first - 1], f, parent[f] < 0, grain)) {
            count--;
            next.first = pieces[count].first;
            next.cost += pieces[count].cost;
        }
        pieces[count++] = next;
    }
    return count;
}

static int32_t task_of(const rm_tasks *tasks, int32_t node)
{
    int32_t low = 0, high = tasks->count - 1;
    while (low < high) {
        const int32_t middle = low + (high - low + 1) / 2;
        if (tasks->first[middle] <= node)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static void link_tasks(rm_tasks *tasks, const int32_t *parent, int32_t *last_child)
{
    for (int32_t t = 0; t < tasks->count; t++) {
        const int32_t above = parent[tasks->first[t + 1] - 1];
        const int32_t p = tasks->parent[t] = above < 0 ? -1 : task_of(tasks, above);
        RM_ASSERT(p < 0 || p > t);
        tasks->sibling[t] = p < 0 ? -1 : last_child[p] - 1;
        if (p >= 0)
            last_child[p] = t + 1;
    }
}

int rm_tasks_split(const rm_context *context, int32_t nodes, const int32_t *parent, const double *cost,
                   double grain, rm_tasks *tasks)
{
    rm_scratch scratch = {.context = context};
    int status = ROWMERGE_OUT_OF_MEMORY;
    int32_t *last_child = NULL;
    *tasks = (rm_tasks){0};
    double *below = rm_scratch_zeroed(&scratch, nodes, sizeof *below);
    piece *pieces = rm_scratch_take(&scratch, nodes, sizeof *pieces);
    if (!below || !pieces)
        goto done;
    const int32_t count = tasks->count = cut(nodes, parent, cost, grain, below, pieces);
    tasks->first = rm_allocate(context, (int64_t)count + 1, sizeof *tasks->first);
    tasks->parent = rm_allocate(context, count, sizeof *tasks->parent);
    tasks->sibling = rm_allocate(context, count, sizeof *tasks->sibling);
    tasks->cost = rm_allocate(context, count, sizeof *tasks->cost);
    last_child = rm_scratch_zeroed(&scratch, count, sizeof *last_child);
    if (!tasks->first || !tasks->parent || !tasks->sibling || !tasks->cost || !last_child)
        goto done;
    for (int32_t t = 0; t < count; t++) {
        tasks->first[t] = pieces[t].first;
        tasks->cost[t] = pieces[t].cost;
    }
    tasks->first[count] = nodes;
    link_tasks(tasks, parent, last_child);
    status = 0;
done:
    rm_scratch_release(&scratch);
    if (status)
        rm_tasks_release(context, tasks);
    return status;
}

void rm_tasks_release(const rm_context *context, rm_tasks *tasks)
{
    rm_free(context, tasks->first);
    rm_free(context, tasks->parent);
    rm_free(context, tasks->sibling);
    rm_free(context, tasks->cost);
    *tasks = (rm_tasks){0};
}

typedef struct {
    rm_tasks tasks;
    rm_subtree_body *body;
    void *data;
} walk;

static void visit(const walk *w, int32_t task, bool of_leaves, int worker)
{
    if ((rm_tasks_last_child(&w->tasks, task) < 0) == of_leaves)
        w->body(w->data, w->tasks.first[task], w->tasks.first[task + 1], worker);
}

static int visit_leaves(void *data, rm_chunk chunk)
{
    for (int64_t task = chunk.first; task < chunk.end; task++)
        visit(data, (int32_t)task, true, chunk.worker);
    return 0;
}

/* The top of the tree is little work, and often a chain, which would only travel from core to core. */
int rm_walk_up(const rm_context *context, int32_t nodes, const int32_t *parent, const double *steps,
               rm_subtree_body *body, void *data)
{
    double total = 0;
    for (int32_t f = 0; f < nodes && context->threads > 1; f++)
        total += steps[f];
    if (total < 2 * RM_CHUNK_STEPS) {
        body(data, 0, nodes, 0);
        return 0;
    }
    walk w = {.body = body, .data = data};
    const double grain =
        rm_larger(RM_CHUNK_STEPS, total / (double)(RM_TASKS_PER_THREAD * rm_threads_to_cut_for(context)));
    const int status = rm_tasks_split(context, nodes, parent, steps, grain, &w.tasks);
    rm_parallel_for(context,
                    (rm_loop){w.tasks.count, 1 + w.tasks.count / RM_MOST_SUBTREES, visit_leaves, .data = &w});
    for (int32_t task = 0; task < w.tasks.count; task++)
        visit(&w, task, false, 0);
    rm_tasks_release(context, &w.tasks);
    return status;
}
