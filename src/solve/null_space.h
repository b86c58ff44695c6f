/* Björck's stage 5: the null space, and the way from any solution to the one of least norm or of the datum.
 *
 * That way is one projection, T = I - V K^T, which the solves and the statistics share. V is a basis of the
 * null space and K^T V = I. With the marks S of a datum, V = [D N]: the idle vectors N are orthonormal and
 * vanish on the marked unknowns, and D is orthonormal over those. Without a datum V = K is orthonormal.
 *
 * The null vector of a dead place is zero outside the subtree of its supernode, and stays so when it is made
 * orthogonal to the vectors further down. So V is kept in nested spans of places, and a local defect, such as
 * a station held by one distance, costs only its few unknowns:
 *
 *     places   0 . . . . . . . . . . . . . . n - 1
 *     depth 1      [ 1 ]       [ 2 ]                    two loose stations
 *     depth 0  [             3               ]          the network's shifts and rotation
 *
 * All is read-only once built. Release it after a failure too. */
#ifndef RM_NULL_SPACE_H
#define RM_NULL_SPACE_H

#include "solve/check.h"

/* Columns of V and K that are zero outside the places first .. first + v.rows - 1, in the caller's units. */
typedef struct {
    int32_t first;
    int32_t depth;  /* how many spans lie around it */
    int32_t idle;   /* its last vectors are of N; 0 without a datum */
    rm_tall v;      /* its stride is its columns */
    double *k;      /* laid out like v */
    int32_t *pivot; /* per vector, counted from `first`: see nullspace/basis.h */
} rm_span;

/* Two spans are disjoint, or one lies within the other. The spans within a span come just before it. */
typedef struct {
    int32_t spans, depths;
    rm_span *span;
    bool joined;      /* one span holds the null space of all rows; otherwise they hold that of R */
    bool whole_trees; /* every span is a whole tree of the factor, so R couples no two */
    int32_t idle;     /* of all spans */
    int32_t *pivots;
    double *v, *k;
} rm_basis;

typedef struct {
    const rm_basic *basic;
    uint8_t *marked;          /* by place; NULL without a datum */
    rm_basis basis;           /* empty at full rank, and where `second` serves */
    struct rm_second *second; /* for a null space too large for a basis; see nullspace/second.c */
    rm_tall seen;             /* orthonormal: what dense rows see of R's null space, and T gives back */
    rm_doubt doubt;
} rm_null_space;

/* What a basis would take. */
typedef struct {
    double entries, flops;
} rm_basis_cost;

int rm_basis_estimate(const rm_context *context, const rm_basic *basic, bool joined, rm_basis_cost *cost);

/* For the rows' datum, by the cheapest method that is accurate: a basis, a polished one, or a second
 * factorization. */
int rm_null_space_create(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                         rm_null_space *null);
/* A basis of all rows without a datum, polished if it needs that. */
int rm_null_space_join(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                       rm_null_space *null);
void rm_null_space_release(const rm_context *context, rm_null_space *null);

/* The null directions that the datum leaves free. */
int32_t rm_idle_directions(const rm_null_space *null);

/* x = T x, for an rm_null_space and scaled vectors by place. */
int rm_least_norm_apply(const rm_context *context, const void *data, int32_t sides, double *x);
/* The transpose of that map, which takes functions of the scaled unknowns. */
int rm_least_norm_apply_transposed(const rm_context *context, const rm_null_space *null, int32_t sides,
                                   double *x);

static inline rm_projector rm_projector_of(const rm_null_space *null)
{
    return (rm_projector){rm_least_norm_apply, null, &null->doubt};
}

#endif
