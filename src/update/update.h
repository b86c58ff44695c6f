/* A solver for rows that differ a little from those of a finished factor. */
#ifndef RM_SOLVE_UPDATE_H
#define RM_SOLVE_UPDATE_H

#include "problem/input.h"
#include "solve/solver.h"
#include "update/factor_update.h"

/* A factor that waits for an update, and what has happened to its rows. */
typedef struct {
    rm_factor *factor; /* NULL if a fresh one is needed anyway */
    int32_t rows;      /* that it covers; the others are new */
    int32_t count;
    int64_t capacity;
    rm_withdrawal *withdrawal; /* with the weights that the caller gave */
} rm_pending;

void rm_pending_release(const rm_context *context, rm_pending *pending);

/* Takes the factor out of a solver, which can then only be freed. Gives NULL, and leaves the solver as it is,
 * if the factor cannot be updated: it keeps Q, or its rank is in doubt. */
rm_factor *rm_solver_yield_factor(rm_solver *solver);

/* Brings the waiting factor up to date with `input`. It is spent unless pending->factor stays. May give
 * RM_REFACTOR. After a success, `follow` is told which rows changed. */
int rm_pending_apply(const rm_context *context, rm_input *input, rm_pending *pending, rm_solver **solver,
                     void (*follow)(void *data, const rm_changes *changes), void *data);

/* Takes the factor over, whatever the status; that may be RM_REFACTOR. */
int rm_solver_update(const rm_context *context, rm_factor *factor, const rm_changes *changes,
                     rm_solver **solver);

#endif
