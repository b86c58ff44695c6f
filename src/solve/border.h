/* Björck's stages 2 and 4: the dense rows, and the small problem in which they meet R. */
#ifndef RM_BORDER_H
#define RM_BORDER_H

#include "analyze/plan.h"
#include "solve/border/directions.h"
#include "solve/dense/small.h"

typedef struct rm_basic rm_basic;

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
 * Its unknowns are the coordinates of u along `directions`, and u itself at the places listed in `place`:
 * - the weak places, whose columns of H stand out. There u may be tiny beside c, and would be lost as
 *   a sum of c and a step;
 * - the revived ones, dead places that the dense rows determine.
 * Its rows are the independent dense constraints, the dense equations, and u = c for all but the revived. */
typedef struct {
    int32_t hard, rows;       /* dense rows in the small problem */
    int32_t *dense;           /* their numbers in rm_dense_rows */
    rm_directions directions; /* a row per place; zero but at the soft places that are not weak */
    int32_t weak, revived;
    int32_t *place;
    int32_t unknowns; /* rows + weak + revived */
    rm_small small;
    rm_tall coupling; /* dead places by revived: a null vector w has coupling^T w = 0 at the dead places */
    double log_determinant; /* what the dense rows add to that of R^T R, if none is a constraint */
} rm_border;

/* The border as the statistics need it. With U = `span`, B = [U, unit vectors of the listed places] and
 * G = `gain`, the cofactors of u are D - U U^T + B G G^T B^T; D is 1 at the soft places that are not weak. It
 * borrows from the rm_basic that it was made of. */
typedef struct {
    int32_t hard, rows, weak, revived, unknowns;
    const int32_t *dense, *place;
    rm_tall span;       /* places by rows, orthonormal */
    rm_tall gain;       /* unknowns by (unknowns - hard) */
    double *redundancy; /* per row */
    double *storage;    /* of `span`, unless that is borrowed */
} rm_border_terms;

/* dense_rows.c */
int rm_dense_rows_find(const rm_context *context, const rm_rows *rows, rm_basic *basic);
/* If there are dead places or dense constraints, gives for each place the factor that makes the rounding
 * errors of H^T alike, and zero for a hard place. */
int rm_dense_rows_weigh_places(const rm_context *context, const rm_basic *basic, double *worth);
/* Below this, what is left of a dense row at a place, times its worth, is taken for zero. */
double rm_dense_rows_tolerance(const rm_basic *basic);
/* transform.c: H^T = R^-T D^T for the dense rows D; sparse if it has few entries and need not be `full`. The
 * caller releases h, even after a failure. */
enum { RM_SPARSE_SLICE = 32 }; /* rows that pass through R together, on the way to a sparse H^T */
int rm_dense_rows_transform(const rm_context *context, const rm_rows *rows, const rm_basic *basic, bool full,
                            rm_rowwise *h);

/* conflict.c */
/* `worth` has room for one more entry per dense constraint. */
int rm_conflict_find(const rm_context *context, rm_basic *basic, const rm_rowwise *h, double *worth);
/* The rows of its sketch; none if that would not be much smaller than H^T. */
int64_t rm_conflict_sums(int64_t places, int64_t constraints);
/* Flags the rows that take part in the conflict, and returns true, unless sparse constraints do so too. */
bool rm_conflict_name_rows(const rm_basic *basic, uint8_t *flags);
/* Given c at the hard places and the dense constraints' weighted right-hand sides in `dense`, makes c
 * attainable, and replaces `dense` by what must be added to it for the same end. */
int rm_conflict_resolve(const rm_context *context, const rm_basic *basic, int32_t sides, double *c,
                        double *dense);

/* border.c: the conflict and the border */
int rm_border_build(const rm_context *context, const rm_rows *rows, rm_basic *basic);
void rm_border_release(const rm_context *context, rm_basic *basic);
/* Two of its steps. The first leaves the dense constraints that depend on others out of H^T. The second makes
 * the directions and the small problem of what is left. */
int rm_border_select(const rm_context *context, const rm_border *border, rm_rowwise *h);
int rm_border_factor(const rm_context *context, const rm_basic *basic, rm_rowwise *h, rm_border *border);

/* border_needs.c: the stage's cost in flops. Then what it keeps and its peak, if R has the rank of its shape.
 */
double rm_border_cost(const rm_rows *rows, const rm_plan *plan);
typedef struct {
    int64_t kept, peak;
} rm_border_bytes;
rm_border_bytes rm_border_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan);

/* terms.c: the caller releases them, even after a failure. */
int rm_border_terms_create(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                           rm_border_terms *terms);
void rm_border_terms_release(const rm_context *context, rm_border_terms *terms);

/* border_solve.c: both leave u = R x, zero at the hard places. `dense` holds the dense rows' weighted
 * right-hand sides, or is NULL for zeros. The first takes c in u; the second takes R^-T A^T b. */
int rm_border_solve(const rm_context *context, const rm_basic *basic, int32_t sides, const double *dense,
                    double *u);
int rm_border_solve_normal(const rm_context *context, const rm_basic *basic, int32_t sides,
                           const double *dense, double *u);

#endif
