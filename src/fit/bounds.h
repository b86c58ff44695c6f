/* Least squares within bounds. They are met exactly, and before the constraints. */
#ifndef RM_BOUNDS_H
#define RM_BOUNDS_H

#include "fit/constants.h"
#include "fit/linear.h"
#include "problem/terms.h"

/* The unknown of `system` is a step from `base`, and the bounds of `terms` apply to their sum. */
typedef struct {
    rm_linear *linear;
    const rm_fit_terms *terms;
    rm_system system;    /* without holds */
    const double *base;  /* within the bounds, or NULL for zeros */
    const double *guess; /* the bounds that it lies on are tried first; or NULL */
    bool feasible;       /* the step zero meets the hard rows */

    double *step;       /* out */
    double *x;          /* out: the sum, exactly on the active bounds; not `base` */
    double *multiplier; /* out, with bounds: positive on a lower bound and negative on an upper one */
    bool *firm;         /* out, with bounds, or NULL: the multiplier is well above rounding */
    bool confirmed;     /* out: a solve has shown the active set to be right */
} rm_bounded;

/* Without bounds this is one solve. */
int rm_bounded_solve(rm_bounded *bounded);

/* Puts the unknowns that lie within rounding of a bound on it. Returns by how much x lay outside the bounds
 * beyond that, relative to its scaled norm, and has clamped it. */
double rm_snap_to_bounds(const rm_linear *linear, const rm_fit_terms *terms, double *x);

/* The optimality conditions are  A' W (A x - rhs) + damping^2 x + C' lambda = multiplier,  where C stands for
 * all hard rows. */
typedef struct {
    const rm_input *input;
    const double *root_weight, *rhs; /* per row */
    const rm_fit_terms *terms;
    const double *x;
    double *multiplier; /* NULL without bounds; else an estimate, which is corrected */
} rm_stationary_point;

/* Finds lambda, per row, which may be NULL. *defect is the most by which a condition is missed, relative to
 * its terms. */
int rm_check_optimality(const rm_context *context, const rm_stationary_point *point, double *lambda,
                        double *defect);

#endif
