/* Banded covariances. L^-1 is full even if L is banded, so such a block is not decorrelated. Its errors
 * become unknowns instead, as in Paige's form of the problem. With the block split as S = E + L D L', where E
 * is a share of its diagonal, each error is one of the equation's own plus a few that it has in common with
 * its neighbours:
 *
 *     A x + L u ~ b   with the variances E,           u ~ 0   with the variances D.
 *
 * Paige takes E = 0, which makes the first rows constraints. As equations they keep their numbers, their
 * tests are those of the given ones, and one of weight zero simply takes no part.
 *
 * The unknowns u follow the caller's, and their rows follow all the caller's rows. */
#ifndef RM_BAND_H
#define RM_BAND_H

#include "problem/input.h"

/* Factors a banded block into `lower`, which is laid out like its values, and sets the weights of all its
 * rows. */
int rm_band_split(const rm_context *context, rm_input *input, const rm_covariance_block *block,
                  double *lower);

/* The row of its member i, from the given one. The arrays have room for both. */
rm_row rm_band_row(const rm_input *input, const rm_covariance_block *block, const double *lower, int32_t i,
                   rm_row given, int32_t *column, double *value);

/* Makes a new covariance in which the banded blocks are full. */
int rm_covariance_fill_bands(const rm_context *context, const rm_covariance *from, rm_covariance *to);

#endif
