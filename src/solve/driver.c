/* The whole solve, and every case in which it factors a problem more than once.
 *
 *   create   a wide problem: factor its transpose
 *     1. the rows themselves        the transpose is ill-conditioned, or does not prove the rank
 *            any other: factor with dense rows (stages 1 to 4) -> condition -> null space (stage 5)
 *     2. more lenient pivots        delayed columns would cost far more than the plan
 *     3. more careful scales        plain ones left a defect or a large condition; then narrower weight
 *                                   classes, if the rows do not confirm the rank
 *     4. a plan of the nonzeros     zero weights or entries tie islands together, and make their basis dear
 *     5. a second factorization     the null space is too large for a basis
 *     6. dense rows merged into R   they are heavy, and the answer depends on their last bits
 *   solve    substitute -> project -> correct against the rows
 *     7. the rows themselves        the transpose's answer is doubtful; also for R and the statistics
 *     8. keeping Q                  the seminormal equations do not converge for a new right-hand side
 *   diagnose
 *     9. the constraints alone      sparse ones depend on others, and the caller is to learn which */
#include "solve/solver.h"

#include <pthread.h>

#include "base/trace.h"
#include "solve/diagnose.h"
#include "solve/replan.h"

/* The factorization of retry 7 or 8, made when a call first needs it. */
struct rm_reserve {
    pthread_mutex_t lock;
    rm_solver *solver;
};

static int factor_with_few_delays(const rm_context *context, rm_setup setup, int class_spread, bool hasty,
                                  rm_basic **basic)
{
    for (double leniency = 1;; leniency *= RM_LENIENCY_STEP) { /* retry 2 */
        const rm_terms terms = {setup.budget, leniency, leniency < RM_MOST_LENIENCY, hasty};
        const int status = rm_basic_create(context, setup.rows, setup.plan, class_spread, terms, basic);
        if (status != RM_TOO_MANY_DELAYS)
            return status;
    }
}

/* The search for the best scales can take as long as a cheap factorization, and seldom matters. */
static bool may_be_hasty(const rm_rows *rows, const rm_plan *plan)
{
    return rows->constraints == 0 && plan->dense_count == 0 && rows->count >= rows->columns &&
           plan->total_flops + RM_FILL_COST * (double)plan->nnz_r <=
               RM_HASTY_COST * (double)rows->start[rows->count];
}

static int factor_well_scaled(const rm_context *context, rm_setup setup, rm_basic **basic)
{
    int status =
        factor_with_few_delays(context, setup, RM_WIDE_CLASS, may_be_hasty(setup.rows, setup.plan), basic);
    if (status ? status != RM_TOO_HASTY : !(*basic)->hasty)
        return status;
    if (!status && (*basic)->facts.rank == setup.rows->columns && !(*basic)->facts.rank_doubtful &&
        ((status = rm_estimate_condition(context, setup.rows, *basic)) ||
         (*basic)->facts.condition <= RM_HARD_CONDITION))
        return status;
    rm_basic_free(context, *basic); /* retry 3 */
    return factor_with_few_delays(context, setup, RM_WIDE_CLASS, false, basic);
}

static int factor_until_confirmed(const rm_context *context, rm_setup setup, rm_basic **basic)
{
    const int status = factor_well_scaled(context, setup, basic);
    if (status || !(*basic)->wants_narrow_classes)
        return status;
    rm_basic_free(context, *basic); /* retry 3 */
    return factor_with_few_delays(context, setup, RM_NARROW_CLASS, false, basic);
}

/* Replaces *basic by a factor on a plan of its own. */
static int factor_anew(const rm_context *context, rm_setup setup, rm_replanning reason, rm_basic **basic)
{
    rm_context quiet = *context;
    quiet.trace = NULL;
    rm_new_plan made;
    rm_basic_free(context, *basic);
    *basic = NULL;
    int status = rm_replan(&quiet, setup.rows, setup.column_order, reason, &made);
    setup.plan = made.plan;
    setup.rows = &made.rows;
    if (!status)
        status = factor_until_confirmed(&quiet, setup, basic);
    if (!status)
        (*basic)->has_own_plan = true;
    rm_new_plan_release(context, &made);
    return status;
}

static int factor_rows(const rm_context *context, rm_setup setup, rm_basic **basic)
{
    bool tied = false;
    int status = setup.plan && !setup.plan->transposed ? factor_until_confirmed(context, setup, basic)
                                                       : factor_anew(context, setup, RM_AS_THEY_ARE, basic);
    if (!status)
        status = rm_idle_entries_tie_islands(context, setup.rows, *basic, &tied);
    return !status && tied ? factor_anew(context, setup, RM_WITHOUT_IDLE_ENTRIES, basic)
                           : status; /* retry 4 */
}

static int find_null_space(const rm_context *context, const rm_rows *rows, rm_basic *basic,
                           rm_null_space *null)
{
    rm_trace_phase(context->trace, "least norm");
    const int status = rm_null_space_create(context, rows, basic, null); /* retry 5 */
    basic->facts.datum_defect = rows->datum && !status ? rm_idle_directions(null) : -1;
    return status;
}

static int complete(const rm_context *context, const rm_rows *rows, rm_solver *solver)
{
    int status = solver->basic->hasty || rm_basic_is_trusted(context, solver->basic)
                     ? 0
                     : rm_estimate_condition(context, rows, solver->basic);
    if (!status)
        status = find_null_space(context, rows, solver->basic, &solver->null);
    return status ? status : rm_test_fragility(context, rows, solver->basic, rm_projector_of(&solver->null));
}

static int create_directly(const rm_context *context, rm_setup setup, rm_solver *solver)
{
    int status = factor_rows(context, setup, &solver->basic);
    if (!status)
        status = complete(context, setup.rows, solver);
    if (status || !solver->basic->fragile || setup.rows->columns > RM_MOST_DENSE_COLUMNS)
        return status;
    rm_null_space_release(context, &solver->null);
    status = factor_anew(context, setup, RM_WITHOUT_DENSE_ROWS, &solver->basic); /* retry 6 */
    return status ? status : complete(context, setup.rows, solver);
}

/* Leaves *made NULL if the transpose does not serve. */
static int create_transposed(const rm_context *context, rm_setup setup, rm_transposed **made)
{
    bool serves;
    rm_transposed *t = NULL;
    int status = rm_is_wide(context, setup.rows, &serves);
    if (status || !serves || (status = rm_transposed_create(context, setup.rows, &t)))
        return status;
    const rm_setup of_b = {&t->rows, setup.plan, .budget = rm_transposed_budget(setup.rows, setup.budget)};
    serves =
        t->in_range && !(status = factor_with_few_delays(context, of_b, RM_ONE_CLASS, false, &t->basic)) &&
        !(status = rm_estimate_condition(context, &t->rows, t->basic)) && rm_transposed_serves(context, t) &&
        !(status = rm_transposed_mark_equations(context, setup.rows, t)) &&
        !(status = find_null_space(context, &t->rows, t->basic, &t->null)) &&
        !(status = rm_transposed_shake(context, t, setup.rows));
    if (serves)
        rm_transposed_adopt(setup.rows, t);
    else
        rm_transposed_free(context, t);
    *made = serves ? t : NULL;
    return status == ROWMERGE_UNTRUSTWORTHY ? 0 : status;
}

static rm_solver *begin(const rm_context *context)
{
    rm_solver *solver = rm_allocate_zeroed(context, 1, sizeof *solver + sizeof *solver->reserve);
    if (solver) {
        solver->reserve = (struct rm_reserve *)(solver + 1);
        pthread_mutex_init(&solver->reserve->lock, NULL);
    }
    return solver;
}

static int end(const rm_context *context, int status, rm_solver **solver)
{
    rm_trace_phase(context->trace, NULL);
    if (status) {
        rm_solver_free(context, *solver);
        *solver = NULL;
    }
    return status;
}

int rm_solver_create(const rm_context *context, rm_setup setup, rm_solver **solver)
{
    int status = (*solver = begin(context)) ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (!status && setup.plan && setup.plan->transposed)
        status = create_transposed(context, setup, &(*solver)->transposed);
    if (!status && !(*solver)->transposed) /* retry 1, after a transpose */
        status = create_directly(context, setup, *solver);
    return end(context, status, solver);
}

int rm_solver_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **solver)
{
    if (!(*solver = begin(context))) {
        rm_factor_free(context, factor);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    const int status = rm_basic_restore(context, rows, factor, &(*solver)->basic);
    return end(context, status ? status : complete(context, rows, *solver), solver);
}

static int use_reserve(const rm_context *context, rm_setup setup, const rm_solver **solver)
{
    struct rm_reserve *reserve = (*solver)->reserve;
    setup.plan = setup.plan && !setup.plan->transposed ? setup.plan : NULL;
    pthread_mutex_lock(&reserve->lock);
    const int status = reserve->solver ? 0 : rm_solver_create(context, setup, &reserve->solver);
    *solver = status ? *solver : reserve->solver;
    pthread_mutex_unlock(&reserve->lock);
    return status;
}

int rm_solver_direct(const rm_context *context, rm_setup setup, const rm_solver **solver)
{
    const int64_t rank = rm_solver_describe(*solver).rank;
    const int status = (*solver)->transposed ? use_reserve(context, setup, solver) : 0; /* retry 7 */
    if (status || rm_solver_describe(*solver).rank == rank)
        return status;
    return rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                   "the rank is doubtful: the rows and their transpose disagree about it; give the option "
                   "tolerance");
}

static int solve_directly(const rm_context *context, const rm_solver *solver, rm_setup setup, rm_sides given,
                          double *x, rm_quality *quality)
{
    int status = rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null), given, x, quality);
    if (status || quality->verdict == RM_ANSWER_GOOD || solver->basic->factor->stored_q)
        return status;
    rm_context keeping = *context;
    keeping.options.keep_q = 1;
    if ((status = use_reserve(&keeping, setup, &solver))) /* retry 8 */
        return status;
    return rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null), given, x, quality);
}

/* The first try is always on the factor at hand, so that no result depends on the calls before it. */
int rm_solver_solve(const rm_context *context, const rm_solver *solver, rm_setup setup, const double *rhs,
                    int32_t sides, double *x, rm_quality *quality)
{
    const rm_sides given = {setup.rows, rhs ? rhs : setup.rows->rhs, sides, .unjudged = !quality};
    rm_quality unjudged;
    quality = quality ? quality : &unjudged;
    int status = 0;
    if (solver->transposed) {
        bool final;
        status = rm_transposed_solve(context, solver->transposed, given, x, quality, &final);
        if (status || final || given.unjudged || (status = rm_solver_direct(context, setup, &solver)))
            return status;
    } else if (!rhs && !solver->basic->factor->rhs_changed) {
        status = rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null),
                                  (rm_sides){setup.rows, .sides = sides}, x, quality);
        /* A huge blunder that an update withdrew leaves its rounding errors in the sides that rode along. */
        if (status || quality->verdict == RM_ANSWER_GOOD || solver->basic->factor->history.rows == 0)
            return status;
    }
    return solve_directly(context, solver, setup, given, x, quality);
}

int rm_solver_dependent_constraints(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                                    uint8_t *flags)
{
    int64_t active = 0;
    for (int32_t i = 0; i < rows->count; i++) {
        flags[i] = 0;
        active += rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
    }
    if (active == rm_solver_describe(solver).constraint_rank)
        return 0;
    const rm_transposed *t = solver->transposed;
    if (t && !t->rows.datum)
        return rm_transposed_dependent_constraints(context, t, rows, flags);
    const rm_basic *basic = t ? t->basic : solver->basic;
    const bool sparse_are_independent = !t && active == basic->hard + basic->dense.constraints;
    if (sparse_are_independent && !basic->factor->stiff_constraints && rm_conflict_name_rows(basic, flags))
        return 0;
    return rm_factor_constraints_alone(context, rm_solver_scale(solver), basic->factor->tolerance, rows,
                                       flags); /* retry 9 */
}

void rm_solver_free(const rm_context *context, rm_solver *solver)
{
    if (!solver)
        return;
    rm_solver_free(context, solver->reserve->solver);
    pthread_mutex_destroy(&solver->reserve->lock);
    rm_transposed_free(context, solver->transposed);
    rm_null_space_release(context, &solver->null);
    rm_basic_free(context, solver->basic);
    rm_free(context, solver);
}
