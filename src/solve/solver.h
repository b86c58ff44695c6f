/* The solver: a finished factor with all that turns right-hand sides into the problem's one solution. */
#ifndef RM_SOLVER_H
#define RM_SOLVER_H

#include "factor/factor.h"

typedef struct rm_solver rm_solver;

typedef struct {
    int64_t rank, constraint_rank;
    int64_t dense_rows, delayed_columns, nnz_r;
    int threads; /* that the factorization asked for; fewer than the context's under a memory limit */
    int64_t predicted_bytes; /* as rm_solver_predict gives them; 0 after rm_solver_restore */
    double flops;
    double condition;   /* estimate, for the scaled and weighted rows; NaN when the rank is 0 */
    bool rank_doubtful; /* a pivot lay close to the tolerance */
    bool has_q;
} rm_solver_facts;

enum { RM_ANSWER_GOOD, RM_ANSWER_DOUBTFUL, RM_ANSWER_UNTRUSTWORTHY };

typedef struct {
    int verdict;  /* RM_ANSWER_* */
    double error; /* estimated relative error of x */
    int steps;    /* corrections applied */
} rm_quality;

/* The bytes that factoring and solving need at their peak, beyond the rows and the plan, if no pivot is
 * delayed. Parallelism is given up to stay within `budget` bytes (0: no limit); if even that is not enough,
 * the least need is returned. */
int rm_solver_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                      int64_t *bytes);

/* Factors, with rows->rhs riding along. The solver keeps no pointer to `rows` or `plan`. */
int rm_solver_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                     rm_solver **solver);
/* Builds a solver on a factor of these rows, which it takes over even when it fails. */
int rm_solver_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **solver);
/* The factor for a checkpoint, or NULL if it needs its Q, which is not stored. */
const rm_factor *rm_solver_stored_factor(const rm_solver *solver);
void rm_solver_free(const rm_context *context, rm_solver *solver);
rm_solver_facts rm_solver_describe(const rm_solver *solver);

/* Solves, checks and refines. `rhs` is laid out like rows->rhs with `sides` columns, or is NULL for the
 * right-hand sides that rode along. x is columns by sides, column-major. Any number of threads may call
 * this at once. A poor answer is no failure here: it shows in `quality`. */
int rm_solver_solve(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                    const double *rhs, int32_t sides, double *x, rm_quality *quality);

/* R and its order, as rowmerge_export_r gives them but counted from 0. */
int rm_solver_export(const rm_context *context, const rm_solver *solver, int64_t *start, int64_t *column,
                     double *value, int64_t *order);
/* An orthonormal basis of the null space: columns by (columns - rank), column-major. */
int rm_solver_null_space(const rm_context *context, const rm_solver *solver, double *basis);
/* Sets 1 for each unknown that some null vector moves, else 0. */
int rm_solver_undetermined(const rm_context *context, const rm_solver *solver, uint8_t *flags);
/* Sets 1 for each row that is a constraint which the other constraints imply or contradict, else 0. */
int rm_solver_dependent_constraints(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                                    uint8_t *flags);

#endif
