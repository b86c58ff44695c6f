/* What the two methods for bounds share: the step so far, and Newton steps from it with a spring on each
 * unknown. The springs are the diagonal of linear.h, so no step changes the pattern. */
#ifndef RM_BOX_H
#define RM_BOX_H

#include "fit/bounds.h"

typedef struct {
    rm_bounded *problem;
    const rm_context *context;
    int32_t rows, columns;
    double *rhs;         /* per row: the system's, with hard rows that the bounds let be met */
    double *column_norm; /* weighted; the measure of the springs */
    double base_size;    /* the scaled norm of the base */
    double margin;       /* by which a bound may be passed, relative to the scaled norm */

    /* At problem->step. Between two calls of rm_box_measure these are kept by recurrence, so that small steps
     * are not lost in the rounding errors of large unknowns. */
    double *misfit;              /* per row: rhs - A step */
    double *to_lower, *to_upper; /* the bounds less x */

    /* The active set. */
    int8_t *side;      /* -1 on the lower bound, 1 on the upper, else 0 */
    double *stiffness; /* the root weight of its spring */
    double *stretch;   /* its spring's; the multiplier is -stiffness^2 stretch */

    double *spring, *anchor, *move, *scaled; /* see rm_box_newton */
} rm_box;

/* Computes the misfit and the distances afresh. */
int rm_box_measure(rm_box *box);
/* Finds box->move, which minimises the system with `share` times its residuals, plus
 * |spring (move - anchor)|^2. Overwrites spring and anchor. */
int rm_box_newton(rm_box *box, double share);
/* Adds so much of box->move to the step. */
int rm_box_advance(rm_box *box, double length);
/* The scaled norm against which rounding is judged. */
double rm_box_size(const rm_box *box);

/* Block principal pivoting from the present active set. It ends unconfirmed after `patience` steps without
 * progress, or when the springs have been stiffened `stiffenings` times in vain. */
int rm_box_pivot(rm_box *box, int patience, int stiffenings);
/* Makes the spring of an active unknown stiff enough for the force column_norm^2 * `pull`. */
void rm_box_attach(rm_box *box, int32_t j, int side, double pull, double size);

/* An interior-point method, which hands its guesses of the active set to rm_box_pivot. */
int rm_box_follow_path(rm_box *box);

#endif
