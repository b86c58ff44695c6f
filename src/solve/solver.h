/* The solver: a finished factor with all that turns right-hand sides into the problem's one solution.
 * driver.c shows the whole solve. */
#ifndef RM_SOLVER_H
#define RM_SOLVER_H

#include "solve/transposed.h"

/* It has either `basic` and `null`, and is direct, or else `transposed`. */
typedef struct {
    rm_basic *basic;
    rm_null_space null;
    rm_transposed *transposed;
    struct rm_reserve *reserve;
} rm_solver;

/* What a factorization starts from. The solver keeps none of these pointers. */
typedef struct {
    const rm_rows *rows;
    const rm_plan
        *plan; /* from rm_analyze_either_way; NULL if updates have added rows that it does not know */
    const int32_t *column_order; /* as for rm_analyze */
    int64_t budget;              /* as for rm_solver_predict */
} rm_setup;

/* Factors, with rows->rhs riding along. */
int rm_solver_create(const rm_context *context, rm_setup setup, rm_solver **solver);
/* Builds a solver on a factor of these rows, which it takes over even when it fails. */
int rm_solver_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **solver);
void rm_solver_free(const rm_context *context, rm_solver *solver);

/* Replaces a solver that is not direct by one that is, and that it owns. The first call factors the rows. */
int rm_solver_direct(const rm_context *context, rm_setup setup, const rm_solver **solver);

/* As rm_checked_solve, with all remedies. `rhs` is NULL for the rows' own right-hand sides. `quality` is NULL
 * for an x that may be nothing but rounding, and whose relative error therefore says nothing. */
int rm_solver_solve(const rm_context *context, const rm_solver *solver, rm_setup setup, const double *rhs,
                    int32_t sides, double *x, rm_quality *quality);

/* Sets 1 for each row that is a constraint which the other constraints imply or contradict, else 0. */
int rm_solver_dependent_constraints(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                                    uint8_t *flags);

static inline rm_solver_facts rm_solver_describe(const rm_solver *solver)
{
    return (solver->transposed ? solver->transposed->basic : solver->basic)->facts;
}

/* Whether its rows differ too much in size for one weight class. They are the columns of a transpose. */
static inline bool rm_solver_is_stiff(const rm_solver *solver)
{
    return solver->transposed ? rm_spread_of_units(solver->transposed->basic->factor) > 1 << RM_WIDE_CLASS
                              : solver->basic->factor->stiff;
}

/* Per unknown: the power of two by which the solver measures it. */
static inline const double *rm_solver_scale(const rm_solver *solver)
{
    return solver->transposed ? solver->transposed->scale : solver->basic->factor->scale;
}

/* The factor for a checkpoint or an update. Neither is served by one of the transpose, one that needs its Q,
 * or one on a plan of its own, and these give NULL. */
static inline rm_factor *rm_solver_stored_factor(const rm_solver *solver)
{
    const rm_basic *basic = solver->basic;
    return !basic || basic->factor->stored_q || basic->has_own_plan ? NULL : basic->factor;
}

/* What a rank defect may add to the prediction, which the pattern cannot foretell. */
int64_t rm_rank_defect_bytes(const rm_plan *plan);

#endif
