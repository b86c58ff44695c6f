/* The figures that the caller reads by key. */
#ifndef RM_FIGURES_H
#define RM_FIGURES_H

#include "api/handle.h"

enum { RM_FIGURE_INTEGER, RM_FIGURE_REAL, RM_FIGURE_TEXT };

typedef struct {
    int type;
    double number; /* NaN when the figure does not exist */
    char text[ROWMERGE_MESSAGE_SIZE];
} rm_figure;

/* Gives -2 for an unknown key. */
int rm_figure_read(const rowmerge_problem *problem, const char *key, rm_figure *figure);

/* The probability that a chi-square variable of `freedom` > 0 degrees of freedom exceeds `value` >= 0. */
double rm_chi_square_tail(double value, double freedom);

#endif
