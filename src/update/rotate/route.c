/* The path of a row, and the columns that must be lifted on to it. */
#include "update/rotate/visit.h"

#include <math.h>

int32_t rm_update_start(const rm_update *update, const rm_moving_row *row)
{
    int32_t start = update->home[row->place[0]];
    for (int32_t k = 1; k < row->count; k++)
        start = update->home[row->place[k]] < start ? update->home[row->place[k]] : start;
    return start;
}

/* The index of a place among its home's own, or a negative number if it was lifted there. */
static int32_t own_index(const rm_update *update, int32_t place)
{
    return place - update->factor->supernode[update->home[place]].first;
}

bool rm_update_is_dead(const rm_update *update, int32_t place)
{
    if (own_index(update, place) >= 0)
        return own_index(update, place) >= update->factor->supernode[update->home[place]].pivots;
    const rm_lift *lift = update->lifts;
    while (update->dead > 0 && lift->place != place)
        lift = lift->next;
    return update->dead > 0 && lift->dead;
}

static bool is_hard(const rm_update *update, int32_t place)
{
    const int32_t index = own_index(update, place);
    return index >= 0 && index < update->factor->supernode[update->home[place]].hard;
}

static double passage_cost(const rm_factor *factor, const rm_supernode *supernode)
{
    return RM_ROTATION_COST *
               (double)(rm_supernode_entries(supernode) + (int64_t)supernode->pivots * factor->sides) +
           RM_GLANCE_COST * supernode->width + RM_PASSAGE_COST;
}

/* Marks the path from supernode b upwards, and returns its root. */
static int32_t mark_path(rm_update *update, int32_t b, double *cost)
{
    const rm_factor *factor = update->factor;
    for (;; b = factor->parent[b]) {
        update->mark[b] = update->stamp;
        *cost += passage_cost(factor, &factor->supernode[b]);
        if (factor->parent[b] < 0)
            return b;
    }
}

/* The first marked supernode from b upwards, or else the root. */
static int32_t meet_path(const rm_update *update, int32_t b, double *cost)
{
    const rm_factor *factor = update->factor;
    for (; update->mark[b] != update->stamp && factor->parent[b] >= 0; b = factor->parent[b])
        *cost += passage_cost(factor, &factor->supernode[b]);
    return b;
}

/* Hangs the trees from that of `root` on below a later root. Taking those between keeps the postorder. */
static void join_trees(rm_factor *factor, int32_t root, int32_t later, double *cost)
{
    for (int32_t b = root; b < later; b++)
        if (factor->parent[b] < 0)
            factor->parent[b] = later;
    *cost += RM_GLANCE_COST * (double)(later - root);
}

double rm_update_price(rm_update *update, const rm_moving_row *row, double limit)
{
    double cost = 0, lifted = 0;
    update->stamp++;
    int32_t root = mark_path(update, rm_update_start(update, row), &cost);
    for (int32_t k = 0; k < row->count && cost <= limit; k++) {
        const int32_t home = update->home[row->place[k]], met = meet_path(update, home, &cost);
        if (update->mark[met] != update->stamp) {
            /* Null vectors are found part by part, and a row between parts usually removes one. */
            if (update->dead > 0)
                return INFINITY;
            join_trees(update->factor, root, met, &cost);
            root = mark_path(update, met, &cost);
        }
        if (met == home)
            continue;
        if (is_hard(update, row->place[k]))
            return INFINITY;
        /* The new pivot's row meets the spikes before it, and is kept. */
        lifted++;
        cost += (update->factor->supernode[met].width + lifted) * (RM_ROTATION_COST * lifted + RM_FRESH_COST);
    }
    return cost <= limit ? cost : INFINITY;
}

int rm_update_lift(rm_update *update, const rm_moving_row *row)
{
    for (int32_t k = 0; k < row->count; k++) {
        double unused = 0;
        const int32_t place = row->place[k], home = update->home[place];
        const int32_t met = meet_path(update, home, &unused);
        if (met != home && own_index(update, place) >= 0) {
            rm_lift *lift = rm_update_take(update, 1, sizeof *lift);
            if (!lift)
                return ROWMERGE_OUT_OF_MEMORY;
            *lift = (rm_lift){update->lifts, place, home, rm_update_is_dead(update, place)};
            update->lifts = lift;
            update->lifted = true;
        }
        update->home[place] = met;
    }
    return 0;
}
