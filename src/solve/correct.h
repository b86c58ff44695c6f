/* The two ways from right-hand sides to a solution, before the least norm. */
#ifndef RM_CORRECT_H
#define RM_CORRECT_H

#include "solve/misfit.h"

/* From the right-hand sides that rode along. Exact but for a conflict among the dense constraints. */
int rm_substitute(const rm_misfit *misfit, double *x);

/* The step from x (NULL: zero) to a solution. It comes through Q, or else from the seminormal equations
 * R^T R step = A^T (b - A x), whose error in a step shrinks with the step. */
int rm_correct(const rm_misfit *misfit, bool through_q, const double *x, double *step);

#endif
