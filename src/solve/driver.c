/* The whole solve, and every case in which a problem is factored more than once.
 *
 *   create   analysis done -> factor with dense rows (stages 1 to 4) -> condition -> null space (stage 5)
 *     1. narrower weight classes    the rows did not confirm the rank
 *     2. a second factorization     the null space is too large for a basis
 *     3. dense rows merged into R   they are heavy, and the answer depends on their last bits
 *   solve    substitute -> project -> correct against the rows
 *     4. keeping Q                  the seminormal equations do not converge for a new right-hand side
 *   diagnose
 *     5. the constraints alone      some depend on others, and the caller is to learn which */
#include "solve/solver.h"

#include <pthread.h>

#include "base/trace.h"
#include "solve/diagnose.h"

/* The factorization that keeps Q, made when a solve first needs it. */
struct rm_reserve {
    pthread_mutex_t lock;
    rm_solver *solver;
};

static int factor_until_confirmed(const rm_context *context, rm_setup setup, rm_basic **basic)
{
    bool again;
    const int status =
        rm_basic_create(context, setup.rows, setup.plan, setup.budget, RM_WIDE_CLASS, basic, &again);
    if (!again)
        return status;
    rm_basic_free(context, *basic); /* retry 1 */
    return rm_basic_create(context, setup.rows, setup.plan, setup.budget, RM_NARROW_CLASS, basic, &again);
}

static int find_null_space(const rm_context *context, const rm_rows *rows, rm_solver *solver)
{
    rm_basic *basic = solver->basic;
    rm_null_method method;
    int status = rm_null_space_choose(context, rows, basic, &method); /* retry 2, if RM_BY_SECOND */
    const rm_null_method first = method;
    if (!status)
        status = rm_null_space_build(context, rows, basic, rows->datum, false, &method, &solver->null);
    if (!status && method != first) { /* its error was too large */
        rm_null_space_release(context, &solver->null);
        status = rm_null_space_build(context, rows, basic, rows->datum, false, &method, &solver->null);
    }
    basic->facts.datum_defect = rows->datum ? solver->null.basis.idle : -1;
    return status;
}

/* Takes `basic` over, even when it fails. */
static int complete(const rm_context *context, const rm_rows *rows, rm_basic *basic, rm_solver **made)
{
    rm_solver *solver = rm_allocate_zeroed(context, 1, sizeof *solver + sizeof *solver->reserve);
    if (!solver) {
        rm_basic_free(context, basic);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    *solver = (rm_solver){basic, .reserve = (struct rm_reserve *)(solver + 1)};
    pthread_mutex_init(&solver->reserve->lock, NULL);
    rm_trace_phase(context->trace, "condition");
    int status = rm_estimate_condition(context, rows, basic);
    rm_trace_phase(context->trace, "least norm");
    if (!status)
        status = find_null_space(context, rows, solver);
    if (!status)
        status = rm_test_fragility(context, rows, basic, rm_projector_of(&solver->null));
    rm_trace_phase(context->trace, NULL);
    if (status)
        rm_solver_free(context, solver);
    *made = status ? NULL : solver;
    return status;
}

static int merge_dense_rows(const rm_context *context, rm_setup setup, rm_basic **basic)
{
    rm_context merging = *context;
    merging.progress = NULL;
    merging.trace = NULL;
    merging.options.ordering = RM_ORDERING_AMD;
    merging.options.dense_rows = RM_DENSE_NONE;
    rm_rows unmarked = *setup.rows;
    rm_plan *plan = NULL;
    unmarked.flags = rm_allocate(context, unmarked.count, sizeof *unmarked.flags);
    for (int32_t i = 0; unmarked.flags && i < unmarked.count; i++)
        unmarked.flags[i] = setup.rows->flags[i] & ~RM_ROW_DENSE;
    int status = unmarked.flags ? rm_analyze(&merging, &unmarked, NULL, &plan) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = factor_until_confirmed(&merging, (rm_setup){&unmarked, plan, .budget = setup.budget}, basic);
    rm_plan_free(context, plan);
    rm_free(context, unmarked.flags);
    return status;
}

int rm_solver_create(const rm_context *context, rm_setup setup, rm_solver **solver)
{
    rm_basic *basic = NULL;
    *solver = NULL;
    int status = factor_until_confirmed(context, setup, &basic);
    if (!status)
        status = complete(context, setup.rows, basic, solver);
    if (status || !basic->fragile || setup.rows->columns > RM_MOST_DENSE_COLUMNS)
        return status;
    rm_solver_free(context, *solver); /* retry 3 */
    *solver = NULL;
    status = merge_dense_rows(context, setup, &basic);
    return status ? status : complete(context, setup.rows, basic, solver);
}

int rm_solver_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_solver **solver)
{
    rm_basic *basic = NULL;
    *solver = NULL;
    const int status = rm_basic_restore(context, rows, factor, &basic);
    return status ? status : complete(context, rows, basic, solver);
}

static int keep_q(const rm_context *context, rm_setup setup, struct rm_reserve *reserve)
{
    rm_context keeping = *context, quiet = *context;
    keeping.options.keep_q = 1;
    quiet.progress = NULL;
    rm_plan *plan = NULL;
    pthread_mutex_lock(&reserve->lock);
    int status =
        reserve->solver || setup.plan ? 0 : rm_analyze(&quiet, setup.rows, setup.column_order, &plan);
    setup.plan = plan ? plan : setup.plan;
    if (!status && !reserve->solver)
        status = rm_solver_create(&keeping, setup, &reserve->solver);
    pthread_mutex_unlock(&reserve->lock);
    rm_plan_free(context, plan);
    return status;
}

/* The first try is always on the factor at hand, so that no result depends on the calls before it. */
int rm_solver_solve(const rm_context *context, const rm_solver *solver, rm_setup setup, const double *rhs,
                    int32_t sides, double *x, rm_quality *quality)
{
    const rm_factor *factor = solver->basic->factor;
    int status = 0;
    if (!rhs && !factor->rhs_changed) {
        status = rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null),
                                  (rm_sides){setup.rows, .sides = sides}, x, quality);
        /* A huge blunder that an update withdrew leaves its rounding errors in the sides that rode along. */
        if (status || quality->verdict == RM_ANSWER_GOOD || factor->history.rows == 0)
            return status;
    }
    const rm_sides given = {setup.rows, rhs ? rhs : setup.rows->rhs, .sides = sides};
    status = rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null), given, x, quality);
    if (status || quality->verdict == RM_ANSWER_GOOD || factor->stored_q)
        return status;
    if ((status = keep_q(context, setup, solver->reserve))) /* retry 4 */
        return status;
    solver = solver->reserve->solver;
    return rm_checked_solve(context, solver->basic, rm_projector_of(&solver->null), given, x, quality);
}

int rm_solver_dependent_constraints(const rm_context *context, const rm_solver *solver, const rm_rows *rows,
                                    uint8_t *flags)
{
    int64_t active = 0;
    for (int32_t i = 0; i < rows->count; i++) {
        flags[i] = 0;
        active += rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
    }
    if (active == solver->basic->facts.constraint_rank)
        return 0;
    return rm_factor_constraints_alone(context, solver->basic->factor, rows, flags); /* retry 5 */
}

void rm_solver_free(const rm_context *context, rm_solver *solver)
{
    if (!solver)
        return;
    rm_solver_free(context, solver->reserve->solver);
    pthread_mutex_destroy(&solver->reserve->lock);
    rm_null_space_release(context, &solver->null);
    rm_basic_free(context, solver->basic);
    rm_free(context, solver);
}
