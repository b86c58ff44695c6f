/* The check that every answer gets, and the tests of how far a factor can be trusted. */
#ifndef RM_CHECK_H
#define RM_CHECK_H

#include "solve/basic.h"

/* Errors are measured in the largest scaled unknown. The least norm is the caller's, so with a null space
 * they are measured in the caller's units too. */
enum { RM_SCALED_NORM, RM_CALLERS_NORM, RM_NORMS };

/* The error that a projection leaves in a scaled solution is, in each norm, about its product with a probe.
 */
typedef struct {
    double *probe; /* RM_NORMS per place; NULL at full rank */
} rm_doubt;

/* Moves any solutions along the null space to those that the problem asks for. All is NULL for basic ones. */
typedef struct {
    int (*apply)(const rm_context *context, const void *data, int32_t sides, double *x);
    const void *data;
    const rm_doubt *doubt;
} rm_projector;

/* `rhs` is laid out like rows->rhs with `sides` columns, or is NULL for the right-hand sides that rode along.
 * If x is a correction to `beside` (by column, row-major, in the units of x), its error is measured against
 * that too. */
typedef struct {
    const rm_rows *rows;
    const double *rhs;
    int32_t sides;
    const double *beside;
    bool unjudged; /* nobody asks for the errors that corrections do not show */
} rm_sides;

/* Solves, checks and refines. x is in the caller's units, columns by sides and column-major. Any number of
 * threads may call this at once. A poor answer is no failure here: it shows in `quality`. */
int rm_checked_solve(const rm_context *context, const rm_basic *basic, rm_projector projector, rm_sides given,
                     double *x, rm_quality *quality);

/* Sets the facts `condition` and `sensitivity`. */
int rm_estimate_condition(const rm_context *context, const rm_rows *rows, rm_basic *basic);
/* One right-hand side with a random entry of each scaled row's size. */
int rm_random_rhs(const rm_context *context, const rm_rows *rows, const double *scale, double *rhs);
/* Whether the scaled, unweighted rows agree that a random null vector is one. Sets basic->truncated if they
 * do so only within the tolerance. */
int rm_confirm_null_space(const rm_context *context, const rm_rows *rows, rm_basic *basic, bool *confirmed);

int rm_test_fragility(const rm_context *context, const rm_rows *rows, rm_basic *basic,
                      rm_projector projector);

#endif
