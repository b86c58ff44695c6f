/* All that the caller has given, and the rows that the solver sees.
 *
 * Without a covariance these are the rows as given. With one, each block's covariance, scaled by the rows'
 * weights, is L D L' with L unit lower triangular. The solver then sees the rows of L^-1 A, all on the union
 * of the block's patterns, with the right-hand sides L^-1 b and the weights 1 / D. The size of the variances
 * thus stays in the weights, on which the rank does not depend. Rows keep their places. A row of weight zero
 * is left out of its block: its row and column of L are those of the identity.
 *
 * A block is factored in its own sequence, lightest row first: the other way round, a light row would drown
 * in its multiple of a heavy one. See rm_input_in_turn.
 *
 * A banded block is posed with further unknowns and rows instead, covariance.banded of each; see band.h. */
#ifndef RM_INPUT_H
#define RM_INPUT_H

#include "problem/added.h"
#include "problem/covariance.h"
#include "problem/store.h"

typedef struct {
    rm_store given;
    rm_covariance covariance;
    rm_added added; /* the Helmert blocks among the given rows */

    /* Made by rm_input_prepare, when the covariance has blocks. */
    bool prepared; /* to be cleared at every change of the above */
    rm_store whitened;
    double *multiplier;  /* each block's L, laid out like covariance.value; the diagonal holds D^-1/2 */
    int32_t *place;      /* equation number -> row */
    int32_t *sequence;   /* at each block's equations, a permutation of its members */
    double widest_ratio; /* of the sizes of two rows of one block, in standard deviations */
    int32_t widest_block;
    int32_t singular_blocks, first_singular; /* those with a combination that has no error */
} rm_input;

void rm_input_release(const rm_context *context, rm_input *input);

/* Brings the solver's rows up to date. */
int rm_input_prepare(const rm_context *context, rm_input *input);
/* Frees what rm_input_prepare made, and nothing else. */
void rm_input_unprepare(const rm_context *context, rm_input *input);

/* The solver's rows, once prepared. */
static inline const rm_rows *rm_input_rows(const rm_input *input)
{
    return input->covariance.count > 0 ? &input->whitened.rows : &input->given.rows;
}

/* The member of a block to which row and column i of its L belong. */
static inline int32_t rm_input_in_turn(const rm_input *input, rm_members members, int32_t i)
{
    return input->sequence[rm_member(members, i)];
}

/* The row to which row and column i of a block's L belong. */
static inline int32_t rm_input_row_in_turn(const rm_input *input, rm_members members, int32_t i)
{
    return input->place[rm_member(members, rm_input_in_turn(input, members, i))];
}

/* Once prepared: turns right-hand sides of the given rows into the solver's. They are laid out like
 * rm_rows.rhs, with room for all the solver's rows. */
int rm_input_whiten(const rm_context *context, const rm_input *input, double *rhs, int32_t sides);

/* Once prepared: v = D^-1/2 L^-1 v with the weights, so that the squares sum to v' W v; and the transpose. v
 * is laid out like the given rows' rhs. Constraints and rows of weight zero get 0. */
void rm_input_decorrelate(const rm_input *input, int32_t sides, double *v);
void rm_input_decorrelate_transposed(const rm_input *input, int32_t sides, double *v);

/* The inverse of the first. Rows that it gives 0 get 0. */
void rm_input_correlate(const rm_input *input, int32_t sides, double *v);

/* Once prepared: from weighted residuals of the solver's rows, their products with what a blunder of 1 in
 * each equation adds to them. For those of a solution this is W v. */
void rm_input_blunder_products(const rm_input *input, int32_t sides, double *v);

/* Once prepared: by how much the log-determinant of the solver's normal equations exceeds that of the
 * caller's. */
double rm_input_band_log_determinant(const rm_input *input);

/* Replaces the right-hand sides of all equations or all constraints. A prepared input stays so. */
int rm_input_set_rhs(const rm_context *context, rm_input *input, bool constraints, const double *rhs);

#endif
