/* A problem with damping, bounds, gaps, infinite weights, a loss or snooping is a fit. It has no plan and no
 * solver: those belong to a plain problem inside it (fit/linear.h), whose first equations and constraints are
 * the caller's. Its solution is its own. */
#ifndef RM_API_LINEAR_H
#define RM_API_LINEAR_H

#include "api/handle.h"

/* False for NULL. */
bool rm_handle_is_fit(const rowmerge_problem *problem);

/* From the stage ROWMERGE_STAGE_ANALYZED on: the problem that has the plan and the factor. */
rowmerge_problem *rm_handle_linear(const rowmerge_problem *problem);

/* Fails unless one factor stands for the whole fit. Pass __func__ as `caller`. rm_require_stage does this for
 * ROWMERGE_STAGE_FACTORED. */
int rm_handle_require_one_factor(const rowmerge_problem *problem, const char *caller);

/* For a result of rm_handle_linear's with `columns` elements of 8 bytes for each equation. The first gives
 * room for it, or sets *status; the room is `values` itself if it is NULL or large enough. The second moves
 * the caller's part to `values`, with *exact for equations of infinite weight, frees the room and returns
 * `status`. */
void *rm_handle_widen(const rowmerge_problem *problem, void *values, int64_t columns, int *status);
int rm_handle_narrow(const rowmerge_problem *problem, int status, void *wide, void *values, int64_t columns,
                     const void *exact);
/* Keeps the figure "effective_degrees_of_freedom". */
void rm_handle_note_redundancy(rowmerge_problem *problem, const double *redundancy);

/* ---- What the public functions of the same names do for a fit ---- */

/* rowmerge_analyze, _factor and _solve, by RM_STEP_*. Each takes the steps before it too. x is for the last.
 */
int rm_handle_step_fit(rowmerge_problem *problem, int step, double *x);
/* These come after the checks of the arguments. */
int rm_handle_solve_fit_for(const rowmerge_problem *problem, int32_t sides, const double *b, const double *d,
                            double *x, double *error);
int rm_handle_predict_fit(const rowmerge_problem *problem, int64_t *bytes);
int rm_handle_diagnose_fit(const rowmerge_problem *problem, int64_t *state, double *misfit);

/* ---- For the rest of this folder ---- */

rm_fit_source rm_handle_source(const rowmerge_problem *problem);
/* Whether the inner problem's factor is that of the fit as it stands. */
bool rm_handle_fit_is_factored(const rowmerge_problem *problem);
/* The fit's part of rm_handle_change. Returns the change that the problem's own state is to take: a fit never
 * waits for an update, and a plain problem that becomes a fit starts anew. */
rm_change rm_handle_change_fit(rowmerge_problem *problem, rm_change change);
/* Passes on a change of the options, or the problem's new address. */
void rm_handle_refresh_fit(rowmerge_problem *problem);
/* Makes problem->solution from the fit's outcome. */
int rm_handle_publish_fit(rowmerge_problem *problem);
/* Copies x out unless it is NULL, and fails if it cannot be trusted. */
int rm_handle_deliver_fit(const rowmerge_problem *problem, double *x);
/* Brings a loaded problem to a saved state. It takes over the outcome. */
int rm_handle_restore_fit(rowmerge_problem *problem, rm_state state, rm_outcome *outcome);

#endif
