/* Wide problems, at the cost of their transpose.
 *
 * With B = (W^1/2 A)^T the solution of least norm is x = B (B^T B)^+ W^1/2 b. B is factored like any other
 * rows. Its R applies (B^T B)^+, and in this form the seminormal equations lose only epsilon times the
 * condition (Paige). Where rows depend on each other, B has a null space, and the projection out of it gives
 * the fit of least squares. The equations are B's datum: its idle vectors are the dependencies among the
 * constraints alone, and only those can leave a constraint unmet.
 *
 * The least norm is in the caller's units, so the rows of B cannot be scaled. Its factor therefore serves only
 * if it proves the rank. Where B is ill-conditioned, the last bits of the rows move x. The rows themselves can
 * then do better only by a polished null basis, which tells exact zeros from rounding. */
#ifndef RM_TRANSPOSED_H
#define RM_TRANSPOSED_H

#include "solve/null_space.h"

typedef struct {
    rm_rows rows;      /* B */
    double *scale;     /* per unknown of A: a power of two that brings its largest entry near 1 */
    bool in_range;     /* no weighted entry has overflowed or lost digits */
    bool could_polish; /* a basis of the rows' null space would fit */
    rm_basic *basic;
    rm_null_space null;
} rm_transposed;

/* Whether the shape of the rows and the options favour the transpose. */
int rm_is_wide(const rm_context *context, const rm_rows *rows, bool *wide);
/* The plan of B for wide rows, and otherwise as rm_analyze. */
int rm_analyze_either_way(const rm_context *context, const rm_rows *rows, const int32_t *given,
                          rm_plan **plan);

/* Makes B. The caller adds its factor and null space. */
int rm_transposed_create(const rm_context *context, const rm_rows *rows, rm_transposed **transposed);
void rm_transposed_free(const rm_context *context, rm_transposed *transposed);
/* What it holds beside those, and what a solve takes. */
int64_t rm_transposed_bytes(const rm_rows *rows);

static inline int64_t rm_transposed_budget(const rm_rows *rows, int64_t budget)
{
    const int64_t left = budget - rm_transposed_bytes(rows);
    return budget == 0 ? 0 : left > 0 ? left : 1;
}

/* Whether B's factor serves. */
bool rm_transposed_serves(const rm_context *context, const rm_transposed *transposed);
/* Gives B its datum, if it needs one. */
int rm_transposed_mark_equations(const rm_context *context, const rm_rows *rows, rm_transposed *transposed);
/* Once B has its null space, makes its facts those of the rows. */
void rm_transposed_adopt(const rm_rows *rows, const rm_transposed *transposed);
/* Likewise finds the rows' sensitivity, if B's condition is large. */
int rm_transposed_shake(const rm_context *context, const rm_transposed *transposed, const rm_rows *rows);

/* As rm_checked_solve; `given.rhs` is not NULL. Clears *final if the rows themselves may give a better x. */
int rm_transposed_solve(const rm_context *context, const rm_transposed *transposed, rm_sides given, double *x,
                        rm_quality *quality, bool *final);
/* The diagonal of Qxx, from the solution for an error of one standard deviation in each equation; and whether
 * that is accurate and cheap. */
int rm_transposed_variances(const rm_context *context, const rm_transposed *transposed, const rm_rows *rows,
                            double *variances);
bool rm_transposed_gives_variances(const rm_transposed *transposed);
/* As rm_basic_undetermined. */
int rm_transposed_undetermined(const rm_context *context, const rm_transposed *transposed,
                               const rm_rows *rows, uint8_t *flags);
/* As rm_solver_dependent_constraints, unless B has a datum. */
int rm_transposed_dependent_constraints(const rm_context *context, const rm_transposed *transposed,
                                        const rm_rows *rows, uint8_t *flags);

#endif
