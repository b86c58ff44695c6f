/* What the stages of an update share. Until the last one, a column is named by its place before the update.
 */
#ifndef RM_VISIT_H
#define RM_VISIT_H

#include "update/factor_update.h"

/* A scaled and weighted row on its way into R or out of it. */
typedef struct rm_moving_row {
    struct rm_moving_row *next;
    bool leaving;
    int32_t count;
    int32_t *place; /* once the row has a visit: indices into that visit's list */
    double *value;  /* `count` entries, then the right-hand sides */
} rm_moving_row;

typedef struct rm_lift {
    struct rm_lift *next;
    int32_t place, from;
    bool dead;
} rm_lift;

/* A supernode on the path of some row. Its new list is
 *
 *   | hard | lifted here | soft | dead, also those lifted here || the old others | lifted away | new others |
 *
 * The rows that pass through lie on that list, followed by their right-hand sides and their redundancy. */
typedef struct rm_visit {
    int32_t number;
    rm_supernode shape;
    bool reshaped;
    struct rm_visit *child, *sibling;
    rm_moving_row *rows;               /* that start here */
    rm_lift *lifts;                    /* that end here */
    int32_t *own_slot;                 /* the new index of each old place of its own; NULL if none moves */
    int32_t *slot;                     /* the index in the parent's new list of each of the others */
    int32_t spikes, entering, leaving; /* spikes count as entering, and lie first */
    double *spike, *work;
    double cost;
    double largest, redundancy, error_growth;
} rm_visit;

typedef struct {
    const rm_context *context;
    rm_factor *factor;
    rm_arena arena;       /* holds all that is listed here */
    double budget;        /* what may still be spent before a fresh factorization is faster */
    int64_t entries;      /* of R */
    int32_t hard, dead;   /* places */
    int32_t *home;        /* place -> the supernode that will own it */
    int32_t *local;       /* first column -> place, then scratch */
    int32_t *mark, stamp; /* per supernode */
    rm_moving_row *rows;
    rm_lift *lifts;
    bool lifted;
    int32_t visits;
    rm_visit *visit;       /* in postorder */
    int32_t *visit_parent; /* a visit, or -1 */
    double *dropped;       /* as in rm_update_outcome, but squared */
} rm_update;

static inline void *rm_update_take(rm_update *update, int64_t count, size_t size)
{
    return rm_arena_take(update->context, &update->arena, count, size);
}

static inline int rm_update_spend(rm_update *update, double cost)
{
    update->budget -= cost;
    return update->budget < 0 ? RM_REFACTOR : 0;
}

static inline int32_t rm_own_places(const rm_supernode *supernode)
{
    return supernode->pivots + supernode->dead;
}

static inline int64_t rm_supernode_entries(const rm_supernode *supernode)
{
    return rm_packed_offset(supernode->pivots, supernode->width);
}

static inline int64_t rm_work_stride(const rm_update *update, const rm_visit *visit)
{
    return (int64_t)visit->shape.width + update->factor->sides + 1;
}

/* update_admit.c: sends each row either to update->rows or to the dense rows. */
int rm_update_admit(rm_update *update, const rm_changes *changes, bool *dense_changed);

/* update_route.c */
/* The lowest supernode that owns one of the row's columns. */
int32_t rm_update_start(const rm_update *update, const rm_moving_row *row);
bool rm_update_is_dead(const rm_update *update, int32_t place);
/* The cost of rotating the row, or infinity if that cannot be done or costs more than `limit`. It may join
 * unconnected parts of the tree. */
double rm_update_price(rm_update *update, const rm_moving_row *row, double limit);
/* Lifts the columns of the row that was priced last on to one path. */
int rm_update_lift(rm_update *update, const rm_moving_row *row);

/* update_visits.c: lists the supernodes that change, with their new shapes. */
int rm_update_plan_visits(rm_update *update);

/* update_reshape.c: gives the supernodes their new shapes, and takes the spikes out. */
int rm_update_reshape(rm_update *update);

/* update_rotate.c */
int rm_update_rotate(rm_update *update);

#endif
