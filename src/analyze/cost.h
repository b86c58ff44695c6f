/* The model of time by which fronts are joined, split and placed. */
#ifndef RM_COST_H
#define RM_COST_H

#include "base/tuning.h"

/* Reducing a row of this width to nothing: 2 width² flops, at a rate that grows with the width. */
static inline double rm_row_cost(double width)
{
    return width * (2 * width + 4 * RM_STACKED_COST);
}

/* A trapezoid costs as much to reduce as this many full rows, since its later rows start further right. */
static inline double rm_effective_rows(double rows, double width)
{
    const double share = rows < width ? rows / width : 1;
    return rows < width ? rows * (1 - share + share * share / 3) : width / 3;
}

#endif
