/* A problem with damping, bounds, gaps, infinite weights, a loss or snooping, solved as a sequence of plain
 * problems on one analysis. fit.c shows the whole. */
#ifndef RM_FIT_H
#define RM_FIT_H

#include "fit/linear.h"
#include "problem/terms.h"

/* Passes the progress of many inner steps on as that of one stage. */
typedef struct {
    const rm_context *outer;
    struct rm_progress *progress;
    double share;        /* of what is left, for each step */
    double left, budget; /* of the stage, and for the running step */
    double fraction;     /* of the running step */
} rm_relay;

/* What a fit works on. It borrows all of it. */
typedef struct {
    const rm_context *context;
    const rm_input *input;
    const rm_fit_terms *terms;
    const int32_t *order; /* as for rm_analyze */
} rm_fit_source;

typedef struct rm_fit {
    rm_fit_source source;
    rm_context context; /* the source's, reporting through the relay */
    rm_relay relay;
    rm_linear linear;
    bool stale; /* the source's values have changed since they were loaded */
    rm_outcome outcome;
    double effective_freedom; /* the sum of the equations' redundancy numbers, or NaN until they are known */
} rm_fit;

/* Whether a plain problem cannot hold these. */
bool rm_fit_is_needed(rm_fit_source source);
/* Whether each side needs an iteration of its own. */
bool rm_fit_is_iterated(rm_fit_source source);
/* Whether the factor depends on the right-hand sides, and so is made by rm_fit_solve. */
bool rm_fit_factors_late(rm_fit_source source);

int rm_fit_create(const rm_context *context, rm_fit **fit);
void rm_fit_free(const rm_context *context, rm_fit *fit);

/* The steps run between these two. Afterwards the inner problem reports to the source's callback itself. */
void rm_fit_enter(rm_fit *fit, rm_fit_source source);
int rm_fit_leave(rm_fit *fit, int status);

/* Each takes the steps before it, as far as they are needed. */
int rm_fit_analyze(rm_fit *fit);
int rm_fit_factor(rm_fit *fit);
/* Leaves fit->outcome, and the inner problem solved with the last side's final weights and active bounds. */
int rm_fit_solve(rm_fit *fit);
/* Brings the inner problem to where the solve that made fit->outcome left it. */
int rm_fit_restore(rm_fit *fit);

/* The equations' residuals and, unless `jacobian` is NULL, their derivatives. */
typedef struct {
    rowmerge_model_function function;
    void *data;
    rowmerge_problem *jacobian; /* an inner problem whose input is the fit's, and whose pattern may grow */
} rm_model;

/* Levenberg-Marquardt from x, which becomes the best point found whatever the status. On success the input is
 * the linearization at x, and the rest is as after rm_fit_solve. */
int rm_fit_nonlinear(rm_fit *fit, const rm_model *model, double *x);

/* About the memory that the iterations take beside the inner problem's. */
int64_t rm_fit_workspace(rm_fit_source source);

/* A row's final root weight for one side. `outcome` is NULL for the weights that a fit starts from. */
double rm_side_root_weight(const rm_rows *rows, const rm_outcome *outcome, int32_t side, int32_t i);
/* Those of all rows, and the side's right-hand side with 0 in the gaps. */
void rm_side_read(const rm_rows *rows, const rm_outcome *outcome, int32_t side, double *root_weight,
                  double *rhs);
/* Refuses a NaN that neither the option "missing" nor a weight of zero excuses. */
int rm_check_gaps(const rm_context *context, const rm_rows *rows);
/* The multipliers of one side's constraints, whatever problem x solves. `outcome` is NULL for a plain one. */
int rm_constraint_multipliers(rm_fit_source source, const rm_outcome *outcome, int32_t side, const double *x,
                              double *lambda);

#endif
