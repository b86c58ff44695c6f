/* The steps that make a basis: list the spans, fill them, [grade or polish them,] orthonormalize them.
 *
 * Until the last step V holds scaled vectors in echelon form: each is 1 at its pivot, where the others of its
 * span are 0. The first pivots are the dead places.
 *
 * Rounding errors are alike in all scaled unknowns, but the norm is the caller's. Where a vector that lives
 * on unknowns of small units has an error in one of large units, T magnifies it by the square of their ratio.
 * A graded basis avoids that: each pivot is about its vector's largest entry in the caller's units, marked
 * unknowns first, and entries that are only rounding are zero. */
#ifndef RM_BASIS_H
#define RM_BASIS_H

#include "solve/null_space.h"

/* The first of the spans within a span, or else the span. */
static inline rm_span *rm_first_within(const rm_basis *basis, const rm_span *span)
{
    rm_span *inner = basis->span + (span - basis->span);
    while (inner > basis->span && inner[-1].first >= span->first)
        inner--;
    return inner;
}

/* Some vectors of each span of one depth. These share no place, and so can share a solve. */
typedef struct {
    int32_t depth, from, count;
} rm_layers;

/* How many of the layers a span has. */
static inline int32_t rm_layers_of(const rm_span *span, rm_layers layers)
{
    const int32_t left = span->depth == layers.depth ? span->v.columns - layers.from : 0;
    return left < 0 ? 0 : left < layers.count ? left : layers.count;
}

/* Of making so many vectors orthonormal. */
static inline rm_basis_cost rm_span_cost(double rows, double vectors)
{
    return (rm_basis_cost){rows * vectors, (8 * rows + 4 * vectors) * vectors * vectors};
}

/* spans.c */
int rm_basis_list(const rm_context *context, const rm_basic *basic, bool joined, rm_basis *basis);
/* The most vectors in a span of this depth. */
int32_t rm_basis_layers(const rm_basis *basis, int32_t depth);
int rm_basis_fill(const rm_context *context, const rm_basic *basic, rm_basis *basis);
void rm_basis_release(const rm_context *context, rm_basis *basis);

/* grade.c */
/* Takes multiples of a span's vectors from x, which has its rows, until x is zero at the pivots. */
int rm_span_eliminate(const rm_context *context, const rm_span *span, rm_tall x);
/* Moves pivots until the span is graded. `noise` is laid out like it, and has each entry's uncertainty, which
 * it keeps up to date. Sets *moved if a pivot has moved. */
int rm_span_exchange(const rm_context *context, const rm_null_space *null, rm_span *span, double *noise,
                     bool *moved);
/* Grades a span whose inner spans are graded, trusting its large entries alone. */
int rm_span_grade(const rm_context *context, const rm_null_space *null, rm_span *span);
/* Whether a vector with no marked pivot has any entry on a marked unknown. */
bool rm_span_has_stray_touch(const rm_null_space *null, const rm_span *span);

/* polish.c: refines and grades all spans, and adds what stays uncertain to null->doubt. */
int rm_basis_polish(const rm_context *context, const rm_rows *rows, rm_null_space *null);

/* orthonormal.c: takes V to the caller's units and to its final form, and makes K. */
int rm_basis_orthonormalize(const rm_context *context, rm_null_space *null);

/* project.c, on vectors in the caller's units. x has the places from `first` on. */
int rm_spans_project(const rm_context *context, const rm_span *from, const rm_span *end, bool transposed,
                     int32_t first, rm_tall x);
/* Without and with what the dense rows see. */
int rm_project_out_of_r(const rm_context *context, const rm_null_space *null, int32_t sides, double *x);
int rm_project(const rm_context *context, const rm_null_space *null, int32_t sides, double *x);

/* doubt.c: measures null->doubt. *worst is the most that it could add to any solution's error. */
int rm_null_space_measure(const rm_context *context, const rm_rows *rows, rm_null_space *null, double *worst);

/* second.c */
double rm_second_flops(const rm_basic *basic);
/* Its memory, in doubles. */
double rm_second_entries(const rm_basic *basic);
/* With `marked`, by place, it gives the datum, and takes the dense rows into account. */
int rm_second_create(const rm_context *context, const rm_basic *basic, const uint8_t *marked,
                     struct rm_second **second);
int32_t rm_second_idle(const struct rm_second *second);
void rm_second_free(const rm_context *context, struct rm_second *second);
/* Leaves of x, in the caller's units, its part in R's null space, or else the rest. */
int rm_second_split(const rm_context *context, const struct rm_second *second, bool null_part, int32_t sides,
                    double *x);
/* The transpose of the latter, for a datum. */
int rm_second_transposed(const rm_context *context, const struct rm_second *second, int32_t sides, double *x);

#endif
