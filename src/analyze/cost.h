/* The model of time by which fronts are joined, split and placed. Its unit is about a nanosecond on one
 * core of today; only the ratios matter, and nothing is ever timed. */
#ifndef RM_COST_H
#define RM_COST_H

/* Setting up a front, in the analysis, the factorization and the solves. */
#define RM_FRONT_COST 1000.0
/* An entry of R: its fresh memory, and the solves that read it. */
#define RM_FILL_COST 12.0
/* Zeroing and filling an entry of a stack. */
#define RM_STACKED_COST 1.0

/* Reducing a row of this width to nothing: 2 width² flops, at a rate that grows with the width. */
static inline double rm_row_cost(double width)
{
    return width * (width * (2.0 / 35) + 4.0);
}

/* A trapezoid costs as much to reduce as this many full rows, since its later rows start further right. */
static inline double rm_effective_rows(double rows, double width)
{
    const double share = rows < width ? rows / width : 1;
    return rows < width ? rows * (1 - share + share * share / 3) : width / 3;
}

#endif
