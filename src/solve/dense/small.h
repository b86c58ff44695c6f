/* A small dense problem of full column rank in the unknowns y:
 *
 *     M y = b    for `rows` rows, of which the first `hard` are independent and met, and the others fitted;
 *     y_j = c_j  for the first `held` unknowns, fitted too.
 *
 * The rows may differ in size without limit. Gaussian elimination with the hard rows and Householder
 * reflectors on the others, with Powell and Reid's interchanges of rows and columns, reduce it to a triangle
 * R. Both are kept as blocks of steps x -= z_j v_j, where z S = x W^T for a triangle S; W is V for
 * reflectors, and rows of the identity for eliminations. Vectors are rows here, so that the columns of M lie
 * in contiguous memory. */
#ifndef RM_SMALL_H
#define RM_SMALL_H

#include "solve/tall.h"

enum { RM_SMALL_PANEL = 32 };

typedef struct {
    int32_t first, steps;
    int32_t end; /* the rows from here on are not touched */
} rm_small_block;

typedef struct {
    int32_t rows, hard, unknowns, held;
    rm_tall v; /* a row per unknown. Starts with the columns of M, and ends with the vectors of the steps */
    double *scale; /* per unknown: M's column is given times this, so that the columns are of one size */

    double *r;        /* unknowns by unknowns */
    double *s;        /* RM_SMALL_PANEL entries per step */
    int32_t *unknown; /* per step */
    int32_t *swap;    /* per step: the row that was interchanged with its own */
    int32_t
        *entered; /* per row after those of M: its unknown. It joins when that is about to be eliminated */
    int32_t blocks;
    rm_small_block *block;
} rm_small;

/* Makes room. The caller then fills in `scale`, and the first `rows` entries of each row of `v`. */
int rm_small_init(const rm_context *context, int32_t rows, int32_t hard, int32_t unknowns, int32_t held,
                  rm_small *small);
int rm_small_factor(const rm_context *context, rm_small *small);
void rm_small_release(const rm_context *context, rm_small *small);
/* The most that these hold at once. */
int64_t rm_small_bytes(int64_t rows, int64_t unknowns, int64_t held);

/* Applies a block to the rows of x, each of which has an entry per row of the problem. `z` is room for
 * RM_SMALL_PANEL doubles per row of x. */
void rm_small_apply(const rm_context *context, const rm_small *small, rm_small_block block, rm_tall x,
                    double *z);

/* All are row-major, with `sides` columns. `y` holds c, and receives the solution. If `normal`, it holds the
 * right-hand side of the fitted rows' normal equations instead, and only the hard part of b is read. */
int rm_small_solve(const rm_context *context, const rm_small *small, bool normal, int32_t sides,
                   const double *b, double *y);

/* G, of `unknowns` by `unknowns - hard`, where G G^T is the cofactor matrix of y. */
int rm_small_cofactor_root(const rm_context *context, const rm_small *small, double *g);
/* One minus the leverage of each row of M; zero for the hard ones. */
int rm_small_redundancy(const rm_context *context, const rm_small *small, double *redundancy);
/* Of the normal equations, if no row is hard. */
double rm_small_log_determinant(const rm_small *small);

#endif
