/* The inner constraints of a free network: rows K with K x = 0 for the solution of least norm, or of the
 * datum, and for no other. */
#ifndef RM_BLOCKS_DATUM_H
#define RM_BLOCKS_DATUM_H

#include <stdint.h>

/* How an entry counts: in the norm, or also in the datum. */
enum { RM_COUNTED, RM_MARKED };

typedef struct {
    int64_t length;
    int32_t count;
    double *v;           /* length by count, column-major, in the caller's units */
    const uint8_t *role; /* per entry */
    double *work;        /* `count` */

    int32_t marked; /* out: the first vectors are orthonormal on the marked entries, the others on all */

    /* If the entries are spread over processes: replaces each value by its sum over them. Else NULL. */
    void (*add_up)(void *data, int32_t count, double *values);
    void *data;
} rm_null_vectors;

/* These three return by how much they may have magnified relative errors. */
double rm_null_vectors_orthonormalize(const rm_null_vectors *null);
/* Takes an orthonormal basis of the null space to that form. The others are zero on the marked entries, and
 * orthogonal to the first. */
double rm_null_vectors_settle(rm_null_vectors *null);
/* Then moves x along the null space until it meets the inner constraints. */
double rm_null_vectors_project(const rm_null_vectors *null, double *x);

/* Entry j of the k-th inner constraint. */
static inline double rm_inner_constraint(const rm_null_vectors *null, int32_t k, int64_t j)
{
    return null->role[j] >= (k < null->marked ? RM_MARKED : RM_COUNTED) ? null->v[k * null->length + j] : 0;
}

#endif
