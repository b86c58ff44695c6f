/* The chi-square distribution, for the global test of an adjustment. */
#ifndef RM_CHI_SQUARE_H
#define RM_CHI_SQUARE_H

/* The probability that a chi-square variable of `freedom` > 0 degrees of freedom exceeds `value` >= 0. */
double rm_chi_square_tail(double value, double freedom);

#endif
