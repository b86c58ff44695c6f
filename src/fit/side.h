/* One right-hand side on its way through a fit. */
#ifndef RM_SIDE_H
#define RM_SIDE_H

#include "fit/bounds.h"
#include "fit/fit.h"

typedef struct {
    rm_fit *fit;
    const rm_context *context;
    const rm_rows *rows;
    int32_t number;
    double *root_weight, *rhs; /* per row; a loss and snooping change the first */
    double *x, *multiplier;    /* this side's part of the outcome; the second is NULL without bounds */
    bool *firm;                /* per unknown, as in rm_bounded */
    double *step, *point;      /* per unknown, for any step's own use */
    double *misfit;            /* per row, likewise */
    bool started;              /* x is within the bounds, and worth starting from */
    bool confirmed;            /* as in rm_bounded, of the latest solve */
} rm_side;

/* Allocates the fit's outcome afresh, and the side's arrays. The side is to be closed whatever the status. */
int rm_side_open(rm_fit *fit, rm_side *side);
void rm_side_close(rm_side *side);
/* Turns to a side: its weights, its right-hand side and its start. */
void rm_side_select(rm_side *side, int32_t number);
/* The side's system, with the damping. */
rm_system rm_side_system(const rm_side *side);

/* Minimises within the bounds at the present weights, from x if the side has started. */
int rm_side_minimise(rm_side *side);
/* The minimiser of the loss, with its weights in side->root_weight and its cost in the outcome. */
int rm_side_resist(rm_side *side);

/* Leaves the inner problem solved for the side's system, with the active bounds as constraints. Unless
 * `fixed`, x becomes that solution where it is as good: so it has the least norm, and all its digits. */
int rm_side_settle(rm_side *side, bool fixed);
/* Leaves rhs - A x in side->misfit, counts the hard rows that x misses, and marks them unless `missed` is
 * NULL. */
int rm_side_find_missed(rm_side *side, uint8_t *missed, int32_t *count);
/* Adds the inner problem's figures and warnings to the outcome, for so many sides from this one on. */
int rm_side_record_factor(rm_side *side, int32_t sides);
/* Adds the norms of x, and the check of its optimality. `view` has the side's weights. */
struct rm_view;
int rm_side_record_solution(rm_side *side, const struct rm_view *view);
void rm_side_record_error(const rm_side *side, rm_quality quality);

/* Adds a warning unless it has been given. With several sides, it names this one unless all share a factor.
 */
void rm_side_warn(const rm_side *side, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Lists the sides so that those with the same gaps are neighbours, fewest gaps first. */
int rm_sort_by_gaps(const rm_context *context, const rm_rows *rows, int32_t *order);
bool rm_same_gaps(const rm_rows *rows, int32_t a, int32_t b);

#endif
