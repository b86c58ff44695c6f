/* The layout of Z, the walk down the tree that fills it, and the ways to read it. */
#include "statistics/inverse/inverse.h"

typedef struct {
    const rm_context *context;
    const rm_inverse *inverse;
    rm_tasks tasks;
    double progress_per_cost;
    bool split;
    char *pool;
} descent;

static int32_t live_width(const rm_basic *basic, const rm_supernode *supernode)
{
    int32_t width = supernode->pivots ? supernode->width : 0;
    for (int32_t j = supernode->pivots; supernode->pivots && basic->dead && j < supernode->width; j++)
        width -= basic->kind[supernode->column[j]] == RM_DEAD;
    return width;
}

static int lay_out(const rm_context *context, rm_inverse *inverse, int64_t *entries)
{
    const rm_factor *factor = inverse->basic->factor;
    inverse->supernode = rm_allocate(context, factor->supernodes, sizeof *inverse->supernode);
    if (!inverse->supernode)
        return ROWMERGE_OUT_OF_MEMORY;
    int64_t columns = 0;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        const rm_supernode *supernode = &factor->supernode[b];
        const int32_t width = live_width(inverse->basic, supernode);
        inverse->supernode[b] = (rm_inverse_supernode){supernode->first, supernode->pivots, .width = width};
        columns += width;
        *entries += rm_packed_offset(supernode->pivots, width);
    }
    int32_t *column = inverse->column_storage = rm_allocate(context, columns, sizeof *column);
    double *z = inverse->z_storage = rm_allocate(context, *entries, sizeof *z);
    if (!column || !z)
        return ROWMERGE_OUT_OF_MEMORY;
    for (rm_inverse_supernode *supernode = inverse->supernode;
         supernode < inverse->supernode + factor->supernodes; supernode++) {
        supernode->column = column;
        supernode->z = z;
        column += supernode->width;
        z += rm_packed_offset(supernode->pivots, supernode->width);
    }
    return 0;
}

static double supernode_cost(const rm_inverse_supernode *supernode)
{
    const double width = supernode->width, rest = supernode->width - supernode->pivots;
    const double flops = 2 * (width * width * width - rest * rest * rest) / 3;
    return supernode->pivots ? flops + RM_STACKED_COST * width * width + RM_BOOKKEEPING_COST : 1;
}

static int split_tree(descent *d, double share)
{
    const rm_factor *factor = d->inverse->basic->factor;
    double *cost = rm_allocate(d->context, factor->supernodes, sizeof *cost), total = 1;
    if (!cost)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0; b < factor->supernodes; b++)
        total += cost[b] = supernode_cost(&d->inverse->supernode[b]);
    const double chosen = (double)d->context->options.task_flops;
    const double grain = chosen > 0 ? chosen : rm_larger(total / RM_MOST_SUBTREES, RM_THREAD_COST);
    d->progress_per_cost = share / total;
    d->split = d->context->threads > 1 && total > 2 * grain;
    const int status = rm_tasks_split(d->context, factor->supernodes, factor->parent, cost, grain, &d->tasks);
    rm_free(d->context, cost);
    return status;
}

static int run_task(void *data, int32_t task, int worker, int64_t offset)
{
    const descent *d = data;
    (void)worker;
    for (int32_t b = d->tasks.first[task + 1] - 1; b >= d->tasks.first[task]; b--)
        if (d->inverse->supernode[b].pivots > 0)
            rm_inverse_supernode_fill(d->context, d->inverse, b, d->split, d->pool + offset);
    return rm_progress_advance(d->context, d->tasks.cost[task] * d->progress_per_cost);
}

/* Gives each task's workspace, and returns the pool's size: room for every thread, as long as that is small
 * beside Z. Large supernodes that then wait for room lose little, since all threads share their tiles. */
static int64_t size_pool(const descent *d, int64_t entries, int64_t *need)
{
    int64_t most = 0;
    for (int32_t t = 0; t < d->tasks.count; t++) {
        for (int32_t b = d->tasks.first[t]; b < d->tasks.first[t + 1]; b++) {
            const int64_t bytes = rm_inverse_supernode_bytes(d->context, &d->inverse->supernode[b]);
            need[t] = bytes > need[t] ? bytes : need[t];
        }
        most = need[t] > most ? need[t] : most;
    }
    const int64_t others = d->split ? most * (d->context->threads - 1) : 0;
    const int64_t allowed = entries * (int64_t)sizeof(double) / 4;
    return most + (others < allowed ? others : allowed);
}

int rm_inverse_build(const rm_context *context, const rm_basic *basic, const uint8_t *counted,
                     const int32_t *owner, double share, rm_inverse *inverse)
{
    *inverse = (rm_inverse){basic, counted, .owner = owner};
    descent d = {context, .inverse = inverse};
    int64_t entries = 0;
    int status = lay_out(context, inverse, &entries);
    if (!status)
        status = split_tree(&d, share);
    if (status)
        return status;
    int64_t *need = rm_allocate_zeroed(context, d.tasks.count, sizeof *need);
    const int64_t pool = need ? size_pool(&d, entries, need) : 0;
    d.pool = rm_allocate(context, pool, 1);
    const rm_traversal traversal = {d.split ? context->threads : 1, true, run_task, &d, need, pool};
    status = need && d.pool ? rm_tasks_run(context, &d.tasks, &traversal) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, d.pool);
    rm_free(context, need);
    rm_tasks_release(context, &d.tasks);
    return status;
}

void rm_inverse_release(const rm_context *context, rm_inverse *inverse)
{
    rm_free(context, inverse->supernode);
    rm_free(context, inverse->column_storage);
    rm_free(context, inverse->z_storage);
    *inverse = (rm_inverse){0};
}

bool rm_inverse_locate(const rm_inverse_supernode *supernode, int32_t count, const int32_t *place,
                       int32_t *position)
{
    int32_t k = 0;
    for (; k < count && place[k] < supernode->first + supernode->pivots; k++)
        position[k] = place[k] - supernode->first;
    for (int32_t at = supernode->pivots; k < count; position[k++] = at++) {
        if (at == supernode->width)
            return false;
        /* A station's unknowns follow one another, so most places need no search. */
        if (supernode->column[at] == place[k])
            continue;
        for (int32_t left = supernode->width - at; left > 1; left -= left / 2)
            at += supernode->column[at + left / 2] <= place[k] ? left / 2 : 0;
        if (supernode->column[at] != place[k])
            return false;
    }
    return true;
}

bool rm_inverse_entry(const rm_inverse *inverse, int32_t i, int32_t j, double *z)
{
    const int32_t low = i < j ? i : j, high = i < j ? j : i;
    const rm_inverse_supernode *supernode = &inverse->supernode[inverse->owner[low]];
    int32_t position;
    *z = 0;
    if (inverse->basic->kind[i] == RM_DEAD || inverse->basic->kind[j] == RM_DEAD)
        return true;
    if (!rm_inverse_locate(supernode, 1, &high, &position))
        return false;
    *z = rm_inverse_row(supernode, low)[position];
    return true;
}

bool rm_inverse_form(const rm_inverse *inverse, int32_t count, const int32_t *place, const double *value,
                     int32_t *position, double *form)
{
    const rm_inverse_supernode *supernode = NULL;
    *form = 0;
    for (int32_t i = 0; i < count; i++) {
        if (!supernode || place[i] >= supernode->first + supernode->pivots) {
            supernode = &inverse->supernode[inverse->owner[place[i]]];
            if (!rm_inverse_locate(supernode, count - i, place + i, position + i))
                return false;
        }
        const double *z = rm_inverse_row(supernode, place[i]);
        double beyond = 0;
        for (int32_t j = i + 1; j < count; j++)
            beyond += z[position[j]] * value[j];
        *form += value[i] * (z[position[i]] * value[i] + 2 * beyond);
    }
    return true;
}
