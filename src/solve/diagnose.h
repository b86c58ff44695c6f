/* What a rank defect means for the caller: the null space, the unknowns it moves, the constraints behind it.
 */
#ifndef RM_DIAGNOSE_H
#define RM_DIAGNOSE_H

#include "solve/solver.h"

/* An orthonormal basis of the null space: columns by (columns - rank), column-major. */
int rm_basic_null_space(const rm_context *context, const rm_rows *rows, const rm_basic *basic, double *basis);
/* Sets 1 for each unknown that some null vector moves, else 0. */
int rm_basic_undetermined(const rm_context *context, const rm_basic *basic, uint8_t *flags);
int rm_solver_undetermined(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                           uint8_t *flags);
/* As rm_solver_dependent_constraints. One is independent of the others exactly when it can be met whatever
 * they ask. */
int rm_factor_constraints_alone(const rm_context *context, const double *scale, double tolerance,
                                const rm_rows *rows, uint8_t *flags);

/* Sets 1 for each unknown that is found to move with a null vector of few unknowns, else 0. In a free network
 * these are the loose stations and the small parts that are cut off. Some may be missed. */
int rm_basic_loose_unknowns(const rm_context *context, const rm_basic *basic, uint8_t *flags);

/* A lower bound on the number of unconnected parts. */
int32_t rm_basic_parts(const rm_basic *basic);

enum { RM_MISSED = 1, RM_MISSED_WIDELY = 2 };

/* For each constraint, the residual of largest size among the sides of x, and RM_MISSED* if on some side
 * it is more than rounding errors and the relative `error` of x can explain. */
int rm_constraint_misfits(const rm_context *context, const double *scale, const rm_rows *rows,
                          const double *x, double error, double *misfit, uint8_t *missed);

#endif
