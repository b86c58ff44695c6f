/* The symbolic stage of an update: the supernodes on the rows' paths, and their new lists. */
#include "update/rotate/visit.h"

#include <string.h>

enum { UNVISITED = -1, VISITED = -2 };

static void visit_path(rm_update *update, int32_t b)
{
    for (; b >= 0 && update->mark[b] == UNVISITED; b = update->factor->parent[b]) {
        update->mark[b] = VISITED;
        update->visits++;
    }
}

/* Leaves each supernode's visit in update->mark. */
static int list_visits(rm_update *update)
{
    const rm_factor *factor = update->factor;
    for (int32_t b = 0; b < factor->supernodes; b++)
        update->mark[b] = UNVISITED;
    for (const rm_moving_row *row = update->rows; row; row = row->next)
        visit_path(update, rm_update_start(update, row));
    for (const rm_lift *lift = update->lifts; lift; lift = lift->next)
        visit_path(update, lift->from);
    update->visit = rm_update_take(update, update->visits, sizeof *update->visit);
    update->visit_parent = rm_update_take(update, update->visits, sizeof *update->visit_parent);
    if (!update->visit || !update->visit_parent)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0, v = 0; b < factor->supernodes; b++)
        if (update->mark[b] == VISITED) {
            update->visit[v] = (rm_visit){b, factor->supernode[b], .redundancy = 1, .error_growth = 1};
            update->mark[b] = v++;
        }
    return 0;
}

/* Empties the update's lists of rows and lifts into those of the visits. */
static void link_visits(rm_update *update)
{
    for (int32_t v = 0; v < update->visits; v++) {
        const int32_t parent = update->factor->parent[update->visit[v].number];
        update->visit_parent[v] = parent < 0 ? -1 : update->mark[parent];
        if (parent >= 0) {
            update->visit[v].sibling = update->visit[update->mark[parent]].child;
            update->visit[update->mark[parent]].child = &update->visit[v];
        }
    }
    for (rm_moving_row *row; (row = update->rows);) {
        rm_visit *visit = &update->visit[update->mark[rm_update_start(update, row)]];
        update->rows = row->next;
        row->next = visit->rows;
        visit->rows = row;
    }
    for (rm_lift *lift; (lift = update->lifts);) {
        rm_visit *visit = &update->visit[update->mark[update->home[lift->place]]];
        update->lifts = lift->next;
        lift->next = visit->lifts;
        visit->lifts = lift;
    }
}

/* The index of a place in the list that is being built, which gets it if need be. A stale entry of
 * update->local cannot pass, since the list does not point back to it. */
static int32_t include(const rm_update *update, rm_supernode *shape, int32_t place)
{
    const int32_t index = update->local[place];
    if (index < shape->width && shape->column[index] == place)
        return index;
    shape->column[shape->width] = place;
    return update->local[place] = shape->width++;
}

static void include_staying(const rm_update *update, rm_visit *visit, int32_t from, int32_t end)
{
    const int32_t first = update->factor->supernode[visit->number].first;
    for (int32_t place = first + from; place < first + end; place++)
        if (update->home[place] == visit->number)
            include(update, &visit->shape, place);
}

static void include_lifted(const rm_update *update, rm_visit *visit, bool dead)
{
    for (const rm_lift *lift = visit->lifts; lift; lift = lift->next)
        if (lift->dead == dead)
            include(update, &visit->shape, lift->place);
}

static int list_old_columns(rm_update *update, rm_visit *visit)
{
    const rm_supernode *old = &update->factor->supernode[visit->number];
    const int32_t own = rm_own_places(old);
    rm_supernode *shape = &visit->shape;
    include_staying(update, visit, 0, old->hard);
    include_lifted(update, visit, false);
    include_staying(update, visit, old->hard, old->pivots);
    shape->pivots = shape->width;
    include_staying(update, visit, old->pivots, own);
    include_lifted(update, visit, true);
    shape->dead = shape->width - shape->pivots;
    for (int32_t j = own; j < old->width; j++)
        include(update, shape, old->column[j]);
    if (!visit->lifts && rm_own_places(shape) == own)
        return 0;
    visit->own_slot = rm_update_take(update, own, sizeof *visit->own_slot);
    for (int32_t j = 0; visit->own_slot && j < own; j++) {
        visit->own_slot[j] = include(update, shape, old->first + j);
        visit->spikes += j < old->pivots && visit->own_slot[j] >= shape->pivots;
    }
    return visit->own_slot ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int list_new_columns(rm_update *update, rm_visit *visit)
{
    visit->entering = visit->spikes;
    for (rm_visit *child = visit->child; child; child = child->sibling) {
        const int32_t own = rm_own_places(&child->shape);
        child->slot = rm_update_take(update, child->shape.width - own, sizeof *child->slot);
        if (!child->slot)
            return ROWMERGE_OUT_OF_MEMORY;
        for (int32_t j = own; j < child->shape.width; j++)
            child->slot[j - own] = include(update, &visit->shape, child->shape.column[j]);
        visit->entering += child->entering;
        visit->leaving += child->leaving;
    }
    for (rm_moving_row *row = visit->rows; row; row = row->next) {
        for (int32_t k = 0; k < row->count; k++)
            row->place[k] = include(update, &visit->shape, row->place[k]);
        ++*(row->leaving ? &visit->leaving : &visit->entering);
    }
    return 0;
}

/* `scratch` has room for every place. */
static int shape_visit(rm_update *update, rm_visit *visit, int32_t *scratch)
{
    const rm_supernode *old = &update->factor->supernode[visit->number];
    rm_supernode *shape = &visit->shape;
    shape->column = scratch;
    shape->width = 0;
    int status = list_old_columns(update, visit);
    if (!status)
        status = list_new_columns(update, visit);
    if (status)
        return status;
    visit->reshaped = visit->own_slot || shape->width > old->width;
    shape->column = visit->reshaped ? rm_update_take(update, shape->width, sizeof *scratch) : old->column;
    if (!shape->column)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(shape->column, scratch, (size_t)shape->width * sizeof *scratch);
    const double passing = (double)visit->entering + visit->leaving;
    const int64_t fill = rm_supernode_entries(shape) - rm_supernode_entries(old);
    visit->cost = passing * (double)(rm_supernode_entries(shape) + shape->width);
    update->entries += fill;
    /* The rows were priced on the old shapes. */
    const double more = fill > 0 ? RM_ROTATION_COST * passing * (double)fill : 0;
    return rm_update_spend(update, more + RM_BOOKKEEPING_COST + (visit->reshaped ? RM_ASSEMBLY_COST : 0));
}

int rm_update_plan_visits(rm_update *update)
{
    int32_t *scratch = rm_allocate(update->context, update->factor->columns, sizeof *scratch);
    int status = scratch ? list_visits(update) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        link_visits(update);
    for (int32_t v = 0; !status && v < update->visits; v++)
        status = shape_visit(update, &update->visit[v], scratch);
    rm_free(update->context, scratch);
    return status;
}
