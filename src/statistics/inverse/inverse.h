/* The selected inverse: the entries of Z = R^-1 D R^-T that lie in R's pattern, for a diagonal D of zeros and
 * ones. Z is zero in the rows and columns of dead places, so these are left out. */
#ifndef RM_INVERSE_H
#define RM_INVERSE_H

#include "solve/basic.h"

/* The rows of Z at the pivots of one supernode of R. */
typedef struct {
    int32_t first, pivots, width;
    int32_t *column; /* `width` places, ascending */
    double *z;       /* a packed trapezoid */
} rm_inverse_supernode;

typedef struct {
    const rm_basic *basic;
    const uint8_t *counted; /* D, per place */
    const int32_t *owner;   /* per place: its supernode */
    rm_inverse_supernode *supernode;
    int32_t *column_storage;
    double *z_storage;
} rm_inverse;

/* Keeps the three pointers. `share` is its part of the stage's progress. Release it after a failure too. */
int rm_inverse_build(const rm_context *context, const rm_basic *basic, const uint8_t *counted,
                     const int32_t *owner, double share, rm_inverse *inverse);
void rm_inverse_release(const rm_context *context, rm_inverse *inverse);

/* The row of Z at a place of this supernode, to be indexed by positions in the supernode's columns. */
static inline double *rm_inverse_row(const rm_inverse_supernode *supernode, int32_t place)
{
    const int64_t i = place - supernode->first;
    return supernode->z + (rm_packed_offset(i, supernode->width) - i);
}

/* The positions of ascending places among a supernode's columns. False if one is not there. */
bool rm_inverse_locate(const rm_inverse_supernode *supernode, int32_t count, const int32_t *place,
                       int32_t *position);
/* Z's entry at two places. False if it lies outside the pattern. */
bool rm_inverse_entry(const rm_inverse *inverse, int32_t i, int32_t j, double *z);
/* a^T Z a, for entries at ascending places, none of them dead. False if a pair lies outside the pattern.
 * `position` is scratch of `count`. */
bool rm_inverse_form(const rm_inverse *inverse, int32_t count, const int32_t *place, const double *value,
                     int32_t *position, double *form);

/* takahashi.c: fills in one supernode, once its ancestors are done. With `split` it may create tasks. */
int64_t rm_inverse_supernode_bytes(const rm_context *context, const rm_inverse_supernode *supernode);
void rm_inverse_supernode_fill(const rm_context *context, const rm_inverse *inverse, int32_t number,
                               bool split, void *workspace);

#endif
