/* The losses rho(u) of a weighted residual u >= 0, with t = u / k for the threshold k. All begin as u^2 / 2.
 *
 *             rho                           weight rho' / u    curvature rho''
 *   Huber     k u - k^2 / 2 beyond k        1 / t beyond k     0 beyond k
 *   Cauchy    k^2 / 2 log(1 + t^2)          1 / (1 + t^2)      (1 - t^2) / (1 + t^2)^2
 *   Tukey     k^2 / 6 (1 - (1 - t^2)^3)     (1 - t^2)^2        (1 - t^2) (1 - 5 t^2), and all constant beyond
 * k
 *
 * The equations of a covariance block have one u, the norm of their whitened residuals, and so one weight. */
#ifndef RM_LOSS_H
#define RM_LOSS_H

#include "fit/side.h"
#include "fit/view.h"

typedef struct {
    const rm_side *side;
    int kind;         /* RM_LOSS_* */
    double threshold; /* in units of the scale */
    double scale;
    rm_view view;        /* with the weights that the side started from */
    double *root_weight; /* per row: those weights */
    int32_t *leader;     /* per row: the first of its block; NULL without a covariance */
    double *u;           /* per row, as the latest call left it */
} rm_loss;

/* The loss that the options name, on the side's present weights. It is to be released whatever the status. */
int rm_loss_init(const rm_side *side, rm_loss *loss);
void rm_loss_release(rm_loss *loss);

/* In all of these, z and dz are whitened residuals, per row. */
double rm_loss_cost(const rm_loss *loss, const double *z);
/* The derivative of the cost along dz. */
double rm_loss_slope(const rm_loss *loss, const double *z, const double *dz);
/* Each residual times its reweighting weight: the derivative of the cost by z. */
void rm_loss_pull(const rm_loss *loss, const double *z, double *pull);
/* The root weights and right-hand sides of a step from z, whose unweighted `misfit` is rhs - A x. A row's
 * weight is multiplied by its curvature, but at least by `caution` times its reweighting weight. So a caution
 * of 1 gives iteratively reweighted least squares, and one near 0 Newton's method. `rhs` may be NULL. */
void rm_loss_linearize(const rm_loss *loss, const double *z, const double *misfit, double caution,
                       double *root_weight, double *rhs);
/* Sets the scale from the median size of the `freedom` largest residuals (Hill and Holland), and returns its
 * relative change. */
double rm_loss_estimate_scale(rm_loss *loss, const double *z, double freedom);

#endif
