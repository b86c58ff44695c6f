/* The entries of the rows that the solver sees under a covariance; see input.h. */
#ifndef RM_WHITENING_H
#define RM_WHITENING_H

#include "problem/input.h"

/* Fills an addition of all the solver's rows, once the blocks are factored. `bands` holds the factors of
 * rm_band_split, laid out like the covariance's values. */
int rm_whitening_fill(const rm_context *context, const rm_input *input, const double *bands,
                      rm_addition *addition);

/* Names the equations, and returns ROWMERGE_BAD_INPUT. */
int rm_whitening_overflow(const rm_context *context, rm_members members);

#endif
