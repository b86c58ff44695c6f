/* An equation's place among the whitened, weighted rows B, whose errors are independent and of variance 1.
 *
 * A blunder in the equation moves B's right-hand side along a vector c, and the equation itself is the
 * combination p of B's rows, with p^T c = 1. Both are zero outside the equation's covariance block, and
 * without one they are a unit vector. With P = I - B Qxx B^T, the redundancy number is p^T P c, and the
 * residuals show the share c^T P c / c^T c of the blunder's square. */
#ifndef RM_EQUATION_H
#define RM_EQUATION_H

#include "problem/input.h"

/* The rows of B in one block, and a unit vector over them. */
typedef struct {
    rm_members members;
    const int32_t *row; /* per equation */
    double *weight;     /* per member */
} rm_combination;

static inline int32_t rm_combination_row(const rm_combination *combination, int32_t i)
{
    return combination->row[rm_member(combination->members, i)];
}

/* With c and p at length 1: c itself, then c + p and c - p, whose squares under P give p^T P c. */
enum { RM_BLUNDER, RM_SUM, RM_DIFFERENCE, RM_COMBINATIONS };

typedef struct {
    int count; /* of combinations: 0 at weight zero, 1 if it is correlated with no other equation */
    rm_combination combination[RM_COMBINATIONS];
    double factor[RM_COMBINATIONS]; /* p^T P c is the sum of factor times the square under P */
} rm_equation;

/* The doubles of scratch that an equation needs. */
int64_t rm_equation_scratch(const rm_input *input);

/* `row` gives each equation's row. The combinations point into `scratch`. */
rm_equation rm_equation_describe(const rm_input *input, const int32_t *row, int32_t number, double *scratch);

#endif
