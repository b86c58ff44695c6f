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

/* A figure that one subject adds to those of figures.c. Before `stage` it does not exist. */
typedef struct {
    const char *key;
    int type, stage;
    double (*number)(const rowmerge_problem *problem); /* NaN if it does not exist */
    const char *(*text)(const rowmerge_problem *problem);
} rm_subject_figure;

/* Each list ends with a NULL key. rowmerge_figure_key gives them in this order, which a release fixes. */
extern const rm_subject_figure rm_solver_figures[], rm_statistics_figures[], rm_fit_figures[],
    rm_block_figures[];

/* Gives -2 for an unknown key. */
int rm_figure_read(const rowmerge_problem *problem, const char *key, rm_figure *figure);

/* The probability that a chi-square variable of `freedom` > 0 degrees of freedom exceeds `value` >= 0. */
double rm_chi_square_tail(double value, double freedom);

#endif
