/* What a solver holds, for the stages that build and use it. Vectors are scaled (x = scale * y), by place,
 * columns by sides and row-major, unless they are said to be in the caller's units. */
#ifndef RM_STATE_H
#define RM_STATE_H

#include "solve/solver.h"
#include "solve/tall.h"
#include "solve/triangular.h"

enum { RM_SOFT, RM_HARD, RM_DEAD };

/* The dense rows that take part, constraints first. Each is used with length 1; `length` is its true one. */
typedef struct {
    int32_t count, constraints;
    int32_t *row;
    double *length;
    bool shaken; /* their last bits are changed, to test whether that matters */
} rm_dense_rows;

/* Björck's stage 2. If dense constraints depend on the others, `misfit` is an orthonormal basis of the
 * weighted misfits that no x can remove: a row per hard place, then one per dense constraint. */
typedef struct {
    int32_t independent;
    int32_t *pivot; /* per dense constraint: negative if the others and the sparse ones imply its row */
    rm_tall misfit;
} rm_conflict;

/* Björck's stage 4. With u = R x, the sparse equations are u = c at the soft places, and the dense rows are
 * H u = b. They can move u only along the few columns of H^T, so all comes down to a small dense problem.
 * Its unknowns are the coordinates of u in `span`, and u itself at the places listed in `place`:
 * - the weak places, whose columns of H are the largest. There u may be tiny beside c, and would be lost as
 *   a sum of c and a step;
 * - the revived ones, dead places that the dense rows determine.
 * Its rows are the independent dense constraints, the dense equations, and u = c for all but the revived. */
typedef struct {
    int32_t hard, rows; /* dense rows in the small problem */
    int32_t *dense;     /* their numbers in rm_dense_rows */
    rm_tall span;       /* a row per place; zero but at the soft places that are not weak */
    int32_t weak, revived;
    int32_t *place;
    int32_t unknowns; /* span.columns + weak + revived */
    double *gain;     /* unknowns by (rows + unknowns - revived) */
    rm_tall coupling; /* dead places by revived: a null vector w has coupling^T w = 0 at the dead places */
} rm_border;

/* Vectors that are zero outside the places first .. first + v.rows - 1, in the caller's units. */
typedef struct {
    int32_t first;
    rm_tall v;
    int32_t layer; /* vectors of one layer, counted from here, share no place and so can share a solve */
} rm_span;

/* One span for each connected part that has any vectors; or, if nested, for each supernode with dead places.
 */
typedef struct {
    int32_t parts;
    rm_span *part;
    double *storage;
} rm_basis;

/* Björck's stage 5. The null space is that of R, less the directions in `seen`. */
typedef struct {
    bool needed;              /* otherwise all below is empty */
    bool by_parts;            /* `basis` is there, and is not nested */
    rm_basis basis;           /* orthonormal, of R's null space; may be empty if `second` is there */
    struct rm_second *second; /* see second.c; it serves in place of `basis` */
    rm_tall seen;             /* orthonormal, in the caller's units: what the dense rows see of it */
    rm_basis datum;           /* see datum.h */
    uint8_t *marked;          /* by place */
} rm_least_norm;

struct rm_solver {
    rm_factor *factor;
    rm_triangular r;
    uint8_t *kind; /* per place: RM_SOFT, RM_HARD or RM_DEAD */
    int32_t hard, dead;
    int32_t *hard_place, *dead_place; /* ascending */
    rm_dense_rows dense;
    rm_conflict conflict;
    rm_border border;
    rm_least_norm least_norm;
    bool fragile; /* see fragile.c */
    rm_solver_facts facts;
};

static inline int32_t rm_nullity(const rm_solver *solver)
{
    return solver->dead - solver->border.revived;
}

static inline double rm_scale_at(const rm_solver *solver, int64_t place)
{
    return solver->factor->scale[solver->factor->order[place]];
}

/* The flops of a matrix product that take as long as finding one null vector, and as making k orthonormal. */
static inline double rm_null_vector_flops(const rm_solver *solver)
{
    return 4 * (double)solver->r.entries + 100.0 * solver->factor->columns;
}

static inline double rm_span_flops(double rows, double k)
{
    return 8 * rows * k * k + 4 * k * k * k;
}

/* dense_rows.c */
int rm_dense_rows_find(const rm_context *context, const rm_rows *rows, rm_solver *solver);
/* H^T = R^-T D^T for the dense rows D. If there are dead places or dense constraints, `worth` receives for
 * each place the factor that makes the rounding errors of H^T alike, and zero for a hard place. The caller
 * frees h->value. */
int rm_dense_rows_transform(const rm_context *context, const rm_rows *rows, const rm_solver *solver,
                            rm_tall *h, double *worth);

/* conflict.c */
/* `worth` has room for one more entry per dense constraint. */
int rm_conflict_find(const rm_context *context, rm_solver *solver, rm_tall h, double *worth);
/* Given c at the hard places and the dense constraints' weighted right-hand sides in `dense`, makes c
 * attainable, and replaces `dense` by what must be added to it for the same end. */
int rm_conflict_resolve(const rm_context *context, const rm_solver *solver, int32_t sides, double *c,
                        double *dense);

/* border.c: the conflict and the border */
int rm_border_build(const rm_context *context, const rm_rows *rows, rm_solver *solver);
void rm_border_release(const rm_context *context, rm_solver *solver);
/* border_solve.c: both leave u = R x, zero at the hard places. `dense` holds the dense rows' weighted
 * right-hand sides, or is NULL for zeros. The first takes c in u; the second takes R^-T A^T b. */
int rm_border_solve(const rm_context *context, const rm_solver *solver, int32_t sides, const double *dense,
                    double *u);
int rm_border_solve_normal(const rm_context *context, const rm_solver *solver, int32_t sides,
                           const double *dense, double *u);
/* x = Qxx x, for the cofactor matrix Qxx of the basic solution, which is zero at the dead places that are not
 * revived. The caller's Qxx is unit[0]^2 scale Qxx scale, taken through the least-norm projection. */
int rm_apply_qxx(const rm_context *context, const rm_solver *solver, int32_t sides, double *x);

/* basis.c */
/* Completes vectors that are given at the dead places, and zero elsewhere, to null vectors of all rows. */
int rm_complete_null_vectors(const rm_context *context, const rm_solver *solver, int32_t count, double *x);
/* An orthonormal basis of the null space of all rows, or of R alone. */
int rm_basis_build(const rm_context *context, const rm_solver *solver, bool all_rows, rm_basis *basis);
/* Finds the vectors of the listed spans, not yet orthonormal, from the dead places in `seed`. */
int rm_basis_fill(const rm_context *context, const rm_solver *solver, const int32_t *seed, bool all_rows,
                  rm_basis *basis);
/* The entries and flops that a basis of R's null space would take. */
void rm_basis_cost(const rm_solver *solver, double *entries, double *flops);
void rm_basis_release(const rm_context *context, rm_basis *basis);

/* nested.c: lists the spans with their cost, and then builds them. The caller releases `basis`. */
int rm_nested_list(const rm_context *context, const rm_solver *solver, rm_basis *basis, double *entries,
                   double *flops);
int rm_nested_build(const rm_context *context, const rm_solver *solver, rm_basis *basis);

/* datum.c */
int rm_datum_build(const rm_context *context, const rm_rows *rows, rm_solver *solver);

/* second.c */
double rm_second_flops(const rm_solver *solver);
int rm_second_create(const rm_context *context, const rm_solver *solver, int class_spread,
                     struct rm_second **second);
void rm_second_free(const rm_context *context, struct rm_second *second);
/* Removes from x, in the caller's units, its part in R's null space. */
int rm_second_project_out(const rm_context *context, const rm_solver *solver, int32_t sides, double *x);

/* least_norm.c */
int rm_least_norm_build(const rm_context *context, const rm_rows *rows, rm_solver *solver);
void rm_least_norm_release(const rm_context *context, rm_least_norm *least_norm);
/* Moves any solution along the null space to the one that the problem asks for. */
int rm_least_norm_apply(const rm_context *context, const rm_solver *solver, int32_t sides, double *x);

/* refine.c */
/* As rm_solver_solve, for an x that is a correction to `beside`, and whose error is measured against that
 * too. `beside` is by column, row-major, and in the units of x. */
int rm_solve_beside(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                    const double *rhs, int32_t sides, const double *beside, double *x, rm_quality *quality);

/* assess.c */
int rm_estimate_condition(const rm_context *context, rm_solver *solver);
/* Whether the scaled, unweighted rows agree that a random null vector is one. */
int rm_confirm_null_space(const rm_context *context, const rm_rows *rows, const rm_solver *solver,
                          bool *confirmed);

/* fragile.c */
int rm_test_fragility(const rm_context *context, const rm_rows *rows, rm_solver *solver);

/* solver.c */
/* For the problems that the solver sets itself: their options, and a solver that gives basic solutions. */
rm_context rm_inner_context(const rm_context *context, int ordering);
int rm_inner_solver(const rm_context *inner, const rm_rows *rows, int class_spread, rm_solver **solver);

#endif
