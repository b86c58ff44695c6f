/* Björck's stage 5: the null space, and the way from any solution to the one of least norm or of the datum.
 */
#ifndef RM_NULL_SPACE_H
#define RM_NULL_SPACE_H

#include "solve/check.h"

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

/* The null space is that of R, less the directions in `seen`. */
typedef struct {
    const rm_basic *basic;
    bool needed;              /* otherwise all below is empty */
    bool by_parts;            /* `basis` is there, and is not nested */
    rm_basis basis;           /* orthonormal, of R's null space; may be empty if `second` is there */
    struct rm_second *second; /* see second.c; it serves in place of `basis` */
    rm_tall seen;             /* orthonormal, in the caller's units: what the dense rows see of it */
    rm_basis datum;           /* see datum.h */
    uint8_t *marked;          /* by place */
} rm_null_space;

/* The flops of a matrix product that take as long as finding one null vector, and as making k orthonormal. */
static inline double rm_null_vector_flops(const rm_basic *basic)
{
    return 4 * (double)basic->r.entries + 100.0 * basic->factor->columns;
}

static inline double rm_span_flops(double rows, double k)
{
    return 8 * rows * k * k + 4 * k * k * k;
}

/* basis.c */
/* An orthonormal basis of the null space of all rows, or of R alone. */
int rm_basis_build(const rm_context *context, const rm_basic *basic, bool all_rows, rm_basis *basis);
/* Finds the vectors of the listed spans, not yet orthonormal, from the dead places in `seed`. */
int rm_basis_fill(const rm_context *context, const rm_basic *basic, const int32_t *seed, bool all_rows,
                  rm_basis *basis);
/* The entries and flops that a basis of R's null space would take. */
void rm_basis_cost(const rm_basic *basic, double *entries, double *flops);
void rm_basis_release(const rm_context *context, rm_basis *basis);

/* nested.c: lists the spans with their cost, and then builds them. The caller releases `basis`. */
int rm_nested_list(const rm_context *context, const rm_basic *basic, rm_basis *basis, double *entries,
                   double *flops);
int rm_nested_build(const rm_context *context, const rm_basic *basic, rm_basis *basis);

/* datum.c */
int rm_datum_build(const rm_context *context, const rm_rows *rows, rm_null_space *null);

/* second.c */
double rm_second_flops(const rm_basic *basic);
int rm_second_create(const rm_context *context, const rm_basic *basic, int class_spread,
                     struct rm_second **second);
void rm_second_free(const rm_context *context, struct rm_second *second);
/* Removes from x, in the caller's units, its part in R's null space. */
int rm_second_project_out(const rm_context *context, const struct rm_second *second, int32_t sides,
                          double *x);

/* least_norm.c: begin; a second factorization, if `class_spread` is then not 0; finish. */
int rm_null_space_begin(const rm_context *context, const rm_basic *basic, rm_null_space *null,
                        int *class_spread);
int rm_null_space_finish(const rm_context *context, const rm_rows *rows, rm_null_space *null);
void rm_null_space_release(const rm_context *context, rm_null_space *null);
/* As rm_projector's `apply`, for an rm_null_space. */
int rm_least_norm_apply(const rm_context *context, const void *data, int32_t sides, double *x);

#endif
