/* The public handle, and the bookkeeping that all public functions share. */
#ifndef RM_HANDLE_H
#define RM_HANDLE_H

#include "api/state.h"
#include "fit/fit.h"
#include "problem/stream.h"
#include "statistics/statistics.h"
#include "update/update.h"

/* The stages whose time and storage are kept. */
enum { RM_STEP_ROWS, RM_STEP_ANALYZE, RM_STEP_FACTOR, RM_STEP_SOLVE, RM_STEP_STATISTICS, RM_STEPS };

enum { RM_MOST_WARNINGS = 10 };

/* What rowmerge_solve leaves. */
typedef struct {
    double *x;
    double *norms; /* as rm_rows_residual_norms gives them */
    rm_quality quality;
    int warnings;
    char warning[RM_MOST_WARNINGS][ROWMERGE_MESSAGE_SIZE];
} rm_solution;

typedef struct {
    bool driven; /* its steps are part of a fit's, so they leave no warnings and keep their pages */
    int32_t hidden_constraints; /* see rm_inner_hide */
    rm_jacobian_report jacobian;
} rm_role;

struct rowmerge_problem {
    rm_context context;
    rm_input input;
    rm_stream *stream;     /* between rowmerge_stream_begin and _end */
    int32_t *column_order; /* the caller's, or NULL */

    rm_state state;
    rm_plan *plan;
    rm_solver *solver;
    rm_solution *solution;
    rm_statistics *statistics; /* of `solver`, from the first question on */
    rm_pending pending;        /* while an update is awaited */
    rm_carried *carried;       /* statistics of pending.factor, or NULL */
    int32_t late_rows;         /* the last rows, which updates added and the plan does not know */

    struct rm_kept_reduction *reduced; /* from rowmerge_reduce until the next change; or NULL */

    rm_fit_terms terms;
    rm_fit *fit;  /* see linear.h */
    rm_role role; /* of a problem inside a fit */

    double seconds[RM_STEPS];
    int64_t bytes[RM_STEPS]; /* the peak during each */
    int64_t held_bytes;      /* when the factorization began */
    int64_t early_peak;      /* the peak until then */
};

/* ---- Arguments and sequence ---- */

/* Leaves "argument POSITION (NAME) FAULT" and returns -position. */
int rm_bad_argument(const rowmerge_problem *problem, int position, const char *name, const char *fault);
/* An array may be NULL only when it has no elements. */
int rm_check_array(const rowmerge_problem *problem, int position, const char *name, const void *array,
                   int64_t count);
int rm_check_count(const rowmerge_problem *problem, int position, const char *name, int64_t count,
                   int64_t most);
/* Checks count, row, column and value, which are the arguments from `position` on. */
int rm_check_triplets(const rowmerge_problem *problem, int position, const rm_arrays *entries);
/* The same for start, the indices and value, over `lines` rows or columns. Sets entries->count. */
int rm_check_compressed(const rowmerge_problem *problem, int position, int64_t lines, bool by_columns,
                        rm_arrays *entries);
/* Checks that argument 2 is ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT, and argument 1 not NULL. */
int rm_check_kind(const rowmerge_problem *problem, int kind);
/* Checks that each of the caller's indices names one of `limit` things. */
int rm_check_indices(const rowmerge_problem *problem, const char *name, const int64_t *index, int64_t count,
                     int64_t limit);
/* -1 for NULL, and ROWMERGE_OUT_OF_SEQUENCE before `stage`. Pass __func__ as `caller`. */
int rm_require_stage(const rowmerge_problem *problem, int stage, const char *caller);

/* ROWMERGE_BAD_INPUT if Helmert blocks were added, for `what` would treat their rows as observations. */
int rm_handle_refuse_blocks(const rowmerge_problem *problem, const char *what);

/* ---- Changes ---- */

/* Frees all results and the input, leaving the context. */
void rm_handle_empty(rowmerge_problem *problem);
/* rm_handle_change after a change of the input, which has `added` more rows. */
void rm_handle_input_changed(rowmerge_problem *problem, rm_change change, int32_t added);
/* Whether an equation, counted from 0, has been added to a factor and still waits for the update. */
bool rm_handle_awaits_equation(const rowmerge_problem *problem, int64_t equation);

/* ---- Running a step ---- */

/* Sets the thread count for the problem's size, with `entries` more about to come. */
void rm_handle_size_team(rowmerge_problem *problem, int64_t entries);

/* Runs body(problem, data) as one of RM_STEP_*: sizes the team, reports progress, keeps time and storage, and
 * gives the status for the caller. If it fails after a successful body, it was cancelled at the very end. */
int rm_handle_run(rowmerge_problem *problem, int step, int (*body)(rowmerge_problem *problem, void *data),
                  void *data);

/* A copy of the context for the analysis or the solution. Under the option "trace" it records that stage of
 * base/trace.h, from this phase on until the caller ends the last. */
rm_context rm_handle_traced_context(const rowmerge_problem *problem, int stage, const char *phase);
/* A copy of the context that records no trace and, unless `watched`, reports no progress. */
rm_context rm_handle_context(const rowmerge_problem *problem, bool watched);

/* Ends a public call that may have allocated: returns the spare pages, and gives the status for the caller.
 */
int rm_handle_leave(const rowmerge_problem *problem, int status);

/* A direct solver's, or the one that waits for an update, or NULL. */
static inline rm_factor *rm_handle_factor(const rowmerge_problem *problem)
{
    return problem->solver && problem->solver->basic ? problem->solver->basic->factor
                                                     : problem->pending.factor;
}

/* The solver's rows. A fit has no solver, and gives the caller's. */
static inline const rm_rows *rm_handle_rows(const rowmerge_problem *problem)
{
    return problem->fit ? &problem->input.given.rows : rm_input_rows(&problem->input);
}

/* ---- Shared between the public functions ---- */

/* A banded covariance hides unknowns behind the caller's. The first gives room for `count` vectors of all: x
 * itself if that will do, or NULL for lack of memory. The second moves the caller's part to x, which may be
 * the room. */
double *rm_handle_room(const rowmerge_problem *problem, double *x, int64_t count);
void rm_handle_drop_hidden(const rowmerge_problem *problem, const double *room, int64_t count, double *x);

/* The solver's, with the rank of the caller's unknowns. */
static inline rm_solver_facts rm_handle_facts(const rowmerge_problem *problem)
{
    rm_solver_facts facts = rm_solver_describe(problem->solver);
    facts.rank -= problem->input.covariance.banded;
    return facts;
}

/* Makes problem->plan know all the rows, once they are prepared. */
int rm_handle_renew_plan(rowmerge_problem *problem);

/* What a fresh factorization would start from now. */
rm_setup rm_handle_setup(const rowmerge_problem *problem);
/* The solver's budget under the memory limit, when `held` bytes are in use; 0 for none. */
int64_t rm_handle_budget(const rowmerge_problem *problem, int64_t held);
/* The peak from the factorization on; see rowmerge_memory_needed. */
int rm_handle_predict(const rowmerge_problem *problem, int64_t *bytes);

/* As rm_weighted_residuals, for problem->solution. The caller frees *residuals, after a failure too. */
int rm_handle_weighted_residuals(const rm_context *context, const rowmerge_problem *problem,
                                 double **residuals, double *doubt);
/* Among stiff weights, takes the equations' norms from those. */
int rm_handle_sharpen_norms(const rowmerge_problem *problem, double *doubt);

/* Fills in problem->solution's warnings. */
int rm_handle_warn(const rowmerge_problem *problem);
/* The states and misfits of rowmerge_dependent_constraints, from problem->solution. */
int rm_handle_diagnose_constraints(const rowmerge_problem *problem, bool watched, int64_t *state,
                                   double *misfit);

/* Add rows, or give them new values, once the arguments and the offsets are checked. */
int rm_api_add_arrays(rowmerge_problem *problem, int kind, int64_t rows, const rm_arrays *entries,
                      const double *rhs, const double *weight);
int rm_api_set_values(rowmerge_problem *problem, int kind, const rm_arrays *entries);

/* Adds rows whose arrays come from rm_allocate on `owner` and meet rm_batch's terms. Where it can, it takes
 * the arrays over and sets the three pointers to NULL; else it copies them. */
int rm_api_adopt_csr(rowmerge_problem *problem, int kind, int64_t rows, const rm_context *owner,
                     int64_t **start, int32_t **column, double **value, const double *rhs,
                     const double *weight);

#endif
