/* The state of a nonlinear fit. The model's Jacobian at x is the equations of the fit's input. */
#ifndef RM_SEARCH_H
#define RM_SEARCH_H

#include "fit/loss.h"

/* The model at one point, per row. Constraints have 0 in both. */
typedef struct {
    double *misfit; /* minus the residuals */
    double *z;      /* that, whitened */
    double cost;
} rm_sample;

typedef struct {
    rm_side side; /* its x is the best point so far, and its `point` the one on trial */
    const rm_model *model;
    rm_loss loss;
    rm_sample best, trial;

    double *residual;     /* per equation, for the model */
    double *goal;         /* per row: the value of C x that the steps keep */
    double *rhs, *change; /* per row, of a step */
    double *norm;         /* per unknown: that of its column. This is D, by which a step is measured */
    double *spring, *target;

    double damping, growth; /* mu, and its factor after the next failure */
    double caution;         /* as for rm_loss_linearize */
    double
        ratio; /* of the gain to the predicted one, in the latest step that was to gain more than rounding */
    bool troubled, failed; /* some step has failed; the latest has */
    bool grown;            /* the pattern, since the inner problem was loaded */
    int refusals;          /* of steps that let an unknown fade */
    int32_t rows, columns; /* which the model must leave alone */
} rm_search;

/* The model's residuals at x. The cost is infinite if the model fails or a residual is not finite. */
int rm_search_evaluate(rm_search *search, const double *x, rm_sample *sample);
/* Makes x the best point, with its Jacobian. If the model fails there, *moved is false and all is as before.
 */
int rm_search_move(rm_search *search, const double *x, bool *moved);
/* The same for the first point, where a failure is bad input. */
int rm_search_start(rm_search *search);
double rm_search_cost(const rm_search *search, const double *x, const double *z);

/* Takes steps until a test is met, and leaves which in the outcome. `cost_tolerance` stands for the option.
 */
int rm_search_descend(rm_search *search, double cost_tolerance);

#endif
