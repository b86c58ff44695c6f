/* Diagnoses that go beyond the flags of solver.h. */
#ifndef RM_DIAGNOSE_H
#define RM_DIAGNOSE_H

#include "solve/solver.h"

/* Sets 1 for each unknown that is found to move with a null vector of few unknowns, else 0. In a free network
 * these are the loose stations and the small parts that are cut off. Some may be missed. */
int rm_solver_loose_unknowns(const rm_context *context, const rm_solver *solver, uint8_t *flags);

/* A lower bound on the number of unconnected parts. */
int32_t rm_solver_parts(const rm_solver *solver);

/* Whether the condition number tells of nearly dependent columns. With stiff weights it is large anyway. */
bool rm_solver_is_ill_conditioned(const rm_solver *solver);

enum { RM_MISSED = 1, RM_MISSED_WIDELY = 2 };

/* For each constraint, the residual of largest size among the sides of x, and RM_MISSED* if on some side
 * it is more than rounding errors and the relative `error` of x can explain. */
int rm_solver_misfits(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                      const double *x, double error, double *misfit, uint8_t *missed);

#endif
