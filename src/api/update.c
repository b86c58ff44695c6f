/* Adding rows to a finished factor, and withdrawing rows from it. Until rowmerge_update the factor waits in
 * problem->pending, and the plan is kept beside it. */
#include "api/linear.h"
#include "base/memory.h"

bool rm_handle_awaits_equation(const rowmerge_problem *problem, int64_t equation)
{
    const rm_rows *rows = &problem->input.given.rows;
    int64_t number = rows->count - rows->constraints;
    for (int32_t i = rows->count - 1;
         rm_handle_awaits_update(problem) && i >= problem->pending.rows && number > equation; i--)
        number -= !rm_rows_is_constraint(rows, i);
    return number <= equation;
}

static int make_room(rowmerge_problem *problem, int64_t count)
{
    rm_pending *pending = &problem->pending;
    if (!problem->solver && !pending->factor)
        return 0;
    rm_withdrawal *grown = rm_grow(&problem->context, pending->withdrawal, &pending->capacity,
                                   pending->count + count, sizeof *grown);
    pending->withdrawal = grown ? grown : pending->withdrawal;
    return grown ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int withdraw(rowmerge_problem *problem, bool constraints, int64_t count, const int64_t *row)
{
    const rm_context *context = &problem->context;
    const rm_rows *rows = &problem->input.given.rows;
    const bool mixed = rm_rows_span(rows, constraints).rows < rows->count;
    int32_t *place = mixed ? rm_rows_places(context, rows, constraints) : NULL;
    int status = mixed && !place ? ROWMERGE_OUT_OF_MEMORY : make_room(problem, count);
    if (status == 0)
        status = rm_store_need_weights(context, &problem->input.given);
    if (status == 0)
        rm_handle_input_changed(problem, RM_WITHDRAW, 0);
    rm_pending *pending = &problem->pending;
    for (int64_t k = 0; status == 0 && k < count; k++) {
        const int64_t number = rm_from_base(context, row[k]);
        const int32_t i = place ? place[number] : (int32_t)number;
        if (pending->factor && i < pending->rows && rows->root_weight[i] > 0)
            pending->withdrawal[pending->count++] = (rm_withdrawal){i, rows->root_weight[i]};
        rows->root_weight[i] = 0;
    }
    rm_free(context, place);
    return status;
}

int rowmerge_withdraw_rows(rowmerge_problem *problem, int kind, int64_t count, const int64_t *row)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_count(problem, 3, "count", count, INT64_MAX);
    if (status == 0)
        status = rm_check_array(problem, 4, "row", row, count);
    if (status || count == 0)
        return status;
    const bool constraints = kind == ROWMERGE_CONSTRAINT;
    const int32_t rows = rm_rows_span(&problem->input.given.rows, constraints).rows;
    status = rm_check_indices(problem, "row", row, count, rows);
    if (status == 0)
        status = withdraw(problem, constraints, count, row);
    return status ? rm_handle_leave(problem, status) : 0;
}

static void carry_statistics(void *data, const rm_changes *changes)
{
    rowmerge_problem *problem = data;
    const rm_context context = rm_handle_context(problem, true);
    if (problem->carried)
        problem->statistics =
            rm_statistics_carry(&context, problem->carried, &problem->input, &problem->solver->null, changes);
    rm_carried_free(&context, problem->carried);
    problem->carried = NULL;
}

static int update_factor(rowmerge_problem *problem, void *data)
{
    (void)data;
    const rm_context context = rm_handle_context(problem, true);
    return rm_pending_apply(&context, &problem->input, &problem->pending, &problem->solver, carry_statistics,
                            problem);
}

static int rotate(rowmerge_problem *problem)
{
    const int status = rm_handle_run(problem, RM_STEP_FACTOR, update_factor, NULL);
    if (status == 0) {
        rm_pending_release(&problem->context, &problem->pending);
        problem->state = RM_FACTORED;
    } else if (!problem->pending.factor) {
        rm_handle_change(problem, RM_NEW_VALUES);
    }
    return status == ROWMERGE_MEMORY_LIMIT ? RM_REFACTOR : status;
}

int rowmerge_update(rowmerge_problem *problem)
{
    RM_PUBLIC_ENTRY();
    if (rm_handle_is_fit(problem))
        return rm_handle_step_fit(problem, RM_STEP_FACTOR, NULL);
    if (!problem || !rm_handle_awaits_update(problem))
        return rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    int status = problem->pending.factor ? rotate(problem) : RM_REFACTOR;
    if (status == RM_REFACTOR) {
        status = rowmerge_analyze(problem);
        if (status == 0)
            status = rowmerge_factor(problem);
    }
    if (status)
        rm_handle_change(problem, RM_UPDATE_FAILED);
    return status;
}
