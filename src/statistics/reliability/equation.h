/* An equation's place among the solver's weighted rows B.
 *
 * A blunder of size 1 in the equation moves B's right-hand side by a vector c, and the equation itself is the
 * combination p of B's rows, with p^T c = 1. Both are zero outside the equation's covariance block, and
 * without one they are multiples of a unit vector. With P = I - B Qxx B^T,
 *
 *     the redundancy number is p^T P c,    (W Qv W)_ii = c^T P c,    (Qv)_ii = p^T P p. */
#ifndef RM_EQUATION_H
#define RM_EQUATION_H

#include "statistics/reliability/leverage.h"

/* The equation's block, if its rows are decorrelated together; else NULL. */
static inline const rm_covariance_block *rm_full_block_of(const rm_input *input, int32_t equation)
{
    const rm_covariance_block *block = rm_covariance_block_of(&input->covariance, equation);
    return block && block->size > 1 && block->banded < 0 ? block : NULL;
}

/* The rows of B in such a block, in its sequence. */
int32_t *rm_block_rows(const rm_input *input, const rm_covariance_block *block, rm_room *room);

/* The columns of `value` are c or p at length 1, for some equations of a block in its sequence. Those of
 * weight zero have the length 0. */
typedef struct {
    double *value; /* the block's size by `count` */
    double *length;
} rm_block_vectors;

/* For `count` equations, given by their turns, or for the first so many if `turn` is NULL. */
rm_block_vectors rm_block_blunders(const rm_input *input, const rm_covariance_block *block, int32_t count,
                                   const int32_t *turn, rm_room *room);
/* For all. */
rm_block_vectors rm_block_equations(const rm_input *input, const rm_covariance_block *block, rm_room *room);

/* c and p of an equation in a banded block, at length 1. c is the unit vector of the first row. */
rm_combination rm_banded_vectors(const rm_input *input, int32_t row, rm_room *room, double *p_length);

/* redundancy.c: makes statistics->reliability complete. */
int rm_reliability_find(const rm_context *context, rm_statistics *statistics);

/* |c|, for an equation and its row. */
static inline double rm_blunder_length(const rm_statistics *statistics, int32_t equation, int32_t row)
{
    const double *length = statistics->reliability.length;
    return length ? length[equation] : rm_rows_root_weight(statistics->rows, row);
}

#endif
