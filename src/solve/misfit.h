/* Weighted residuals b - A x of the scaled problem, and the gradients that follow from them. */
#ifndef RM_MISFIT_H
#define RM_MISFIT_H

#include "solve/basic.h"

typedef struct {
    const rm_context *context;
    const rm_basic *basic;
    const rm_rows *rows;
    const double *rhs; /* per row; NULL for zeros */
    int32_t sides;
    bool extended;         /* sums carry about 32 digits */
    const uint8_t *within; /* if not NULL, per place: the subtrees to which corrections keep */
    double *point;         /* per column: its scale, then x */
    double *size;          /* per side: the largest weighted right-hand side met so far */
} rm_misfit;

int rm_misfit_init(const rm_context *context, const rm_basic *basic, const rm_rows *rows, const double *rhs,
                   int32_t sides, rm_misfit *misfit);
void rm_misfit_release(rm_misfit *misfit);

/* Evaluates at x + step from here on; either may be NULL for zero. */
void rm_misfit_move_to(const rm_misfit *misfit, const double *x, const double *step);

/* `constraints` chooses the sparse constraints, or else the equations. */
/* A residual per row, and zero for the other rows. */
int rm_misfit_values(const rm_misfit *misfit, bool constraints, double *values);
/* A^T times the residuals, by place. */
int rm_misfit_gradient(const rm_misfit *misfit, bool constraints, double *gradient);
/* The residuals of the first `count` dense rows. */
int rm_misfit_dense(const rm_misfit *misfit, int32_t count, double *values);

/* From the right-hand sides that rode along. Exact but for a conflict among the dense constraints. */
int rm_substitute(const rm_misfit *misfit, double *x);

/* The step from x (NULL: zero) to a solution. It comes through Q, or else from the seminormal equations
 * R^T R step = A^T (b - A x), whose error in a step shrinks with the step. */
int rm_correct(const rm_misfit *misfit, bool through_q, const double *x, double *step);

/* The error that rounding of the rows and their residuals may leave in x unseen, relative to `size`, which
 * has a value for each side. */
int rm_residual_noise(const rm_misfit *misfit, const double *x, const double *size, double *error);

#endif
