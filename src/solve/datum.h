/* The datum: with the marks S, a solution moves by T = (I - N N^T) (I - D D^T S).
 *
 * [D N] is a basis of the null space. The idle vectors N are orthonormal and vanish on the marked unknowns,
 * and D is orthonormal over those. A span of rm_null_space.datum describes its columns of D, and the rest of
 * its stride holds those of N. D is orthogonal to the N of its own span and of the spans within it. */
#ifndef RM_DATUM_H
#define RM_DATUM_H

#include "solve/null_space.h"

/* Otherwise the spans are disjoint. Dense rows that revive a place join all spans into one. */
static inline bool rm_datum_is_nested(const rm_null_space *null)
{
    return null->basis.parts > 0 && !null->by_parts && !null->basic->border.revived;
}

/* Moves x, of least norm and in the caller's units, to the datum. */
int rm_datum_apply(const rm_context *context, const rm_null_space *null, int32_t sides, double *x);

/* Gives a span's columns of K in T = I - [D N] K^T, laid out like the span, in a zeroed `k`. */
int rm_datum_dual(const rm_context *context, const rm_null_space *null, const rm_span *span, double *k);

#endif
