/* Adding rows to a finished factor, and withdrawing rows from it. Until rowmerge_update the factor waits in
 * problem->pending, and the plan is kept beside it. */
#include <stdlib.h>

#include "api/handle.h"
#include "base/memory.h"

void rm_handle_rows_changed(rowmerge_problem *problem, int stage, int32_t added)
{
    const bool updatable = problem->updatable || problem->stage >= ROWMERGE_STAGE_FACTORED;
    const bool rhs_changed = problem->rhs_changed;
    rm_pending pending = problem->pending;
    if (problem->stage >= ROWMERGE_STAGE_FACTORED) {
        pending.factor = rm_solver_yield_factor(problem->solver);
        pending.rows = problem->input.given.rows.count - added;
    }
    problem->pending = (rm_pending){0};
    rm_handle_changed(problem, pending.factor ? ROWMERGE_STAGE_ANALYZED : stage);
    problem->stage = stage < problem->stage ? stage : problem->stage;
    problem->late_rows += problem->plan ? added : 0;
    problem->pending = pending;
    problem->updatable = updatable;
    problem->rhs_changed = pending.factor && rhs_changed;
}

bool rm_handle_awaits_equation(const rowmerge_problem *problem, int64_t equation)
{
    const rm_rows *rows = &problem->input.given.rows;
    int64_t number = rows->count - rows->constraints;
    for (int32_t i = rows->count - 1; problem->updatable && i >= problem->pending.rows && number > equation;
         i--)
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
        rm_handle_rows_changed(problem, ROWMERGE_STAGE_ANALYZED, 0);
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

/* Also compares withdrawals, which begin with their row. */
static int compare_rows(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* The equations in row i's block of the covariance; none if it has no block. */
static rm_members block_of_row(const rm_input *input, int32_t i)
{
    const size_t equations = (size_t)rm_rows_span(&input->given.rows, false).rows;
    const int32_t *found =
        input->covariance.count > 0 ? bsearch(&i, input->place, equations, sizeof i, compare_rows) : NULL;
    const int32_t equation = found ? (int32_t)(found - input->place) : 0;
    const rm_covariance_block *block = found ? rm_covariance_block_of(&input->covariance, equation) : NULL;
    return block ? rm_members_of(&input->covariance, block) : (rm_members){0};
}

/* A bound on the rows that leave, and whether any is correlated. */
static int64_t count_leaving(const rowmerge_problem *problem, bool *correlated)
{
    int64_t total = 0;
    for (int32_t k = 0; k < problem->pending.count; k++) {
        const int32_t size = block_of_row(&problem->input, problem->pending.withdrawal[k].row).size;
        *correlated |= size > 0;
        total += size > 0 ? size : 1;
    }
    return total < problem->pending.rows ? total : problem->pending.rows;
}

/* Decorrelates the rows as they were before the withdrawals. */
static int prepare_former(const rm_context *context, const rm_pending *pending, rm_input *former)
{
    double *root_weight = former->given.rows.root_weight;
    for (int32_t k = 0; k < pending->count; k++)
        root_weight[pending->withdrawal[k].row] = pending->withdrawal[k].root_weight;
    const int status = rm_input_prepare(context, former);
    for (int32_t k = 0; k < pending->count; k++)
        root_weight[pending->withdrawal[k].row] = 0;
    return status;
}

/* Whether a row of the block is among the first `count` withdrawals. */
static bool is_listed(const rowmerge_problem *problem, rm_members block, int32_t count)
{
    const rm_withdrawal *withdrawal = problem->pending.withdrawal;
    for (int32_t j = 0; j < block.size; j++)
        if (bsearch(&problem->input.place[rm_member(block, j)], withdrawal, (size_t)count, sizeof *withdrawal,
                    compare_rows))
            return true;
    return false;
}

/* A correlated row changes the other rows of its block, which leave as they were and enter as they are. */
static void list_changes(const rowmerge_problem *problem, rm_changes *changes)
{
    for (int32_t k = 0; k < problem->pending.count; k++) {
        const rm_withdrawal withdrawal = problem->pending.withdrawal[k];
        const rm_members block = block_of_row(&problem->input, withdrawal.row);
        if (block.size == 0)
            changes->leaving[changes->leaving_count++] = withdrawal;
        if (is_listed(problem, block, k))
            continue;
        for (int32_t j = 0; j < block.size; j++) {
            const int32_t i = problem->input.place[rm_member(block, j)];
            const double weight = rm_rows_root_weight(changes->before, i);
            if (weight > 0)
                changes->leaving[changes->leaving_count++] = (rm_withdrawal){i, weight};
            if (rm_rows_root_weight(changes->rows, i) > 0)
                changes->entering[changes->entering_count++] = i;
        }
    }
    qsort(changes->leaving, (size_t)changes->leaving_count, sizeof *changes->leaving, compare_rows);
    qsort(changes->entering, (size_t)changes->entering_count, sizeof *changes->entering, compare_rows);
}

/* The pending factor is spent only once all that the update needs is at hand. */
static int update_factor(rowmerge_problem *problem, void *data)
{
    (void)data;
    const rm_context context = rm_handle_context(problem, true);
    rm_pending *pending = &problem->pending;
    int status = rm_input_prepare(&context, &problem->input);
    if (status)
        return status;
    if (pending->count > 0)
        qsort(pending->withdrawal, (size_t)pending->count, sizeof *pending->withdrawal, compare_rows);
    bool correlated = false;
    const int64_t most = count_leaving(problem, &correlated) + pending->count;
    rm_input former = {.given = problem->input.given, .covariance = problem->input.covariance};
    rm_changes changes = {.rows = rm_handle_rows(problem),
                          .before = rm_input_rows(correlated ? &former : &problem->input),
                          .first_new = pending->rows,
                          .entering = rm_allocate(&context, most, sizeof *changes.entering),
                          .leaving = rm_allocate(&context, most, sizeof *changes.leaving)};
    status = changes.entering && changes.leaving ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && correlated)
        status = prepare_former(&context, pending, &former);
    if (status == 0) {
        list_changes(problem, &changes);
        status = rm_solver_update(&context, pending->factor, &changes, &problem->solver);
        pending->factor = NULL;
    }
    rm_input_unprepare(&context, &former);
    rm_free(&context, changes.entering);
    rm_free(&context, changes.leaving);
    return status;
}

static int rotate(rowmerge_problem *problem)
{
    const int status = rm_handle_run(problem, RM_STEP_FACTOR, update_factor, NULL);
    if (status == 0) {
        rm_pending_release(&problem->context, &problem->pending);
        problem->stage = ROWMERGE_STAGE_FACTORED;
    } else if (!problem->pending.factor) {
        rm_handle_fall_back(problem, problem->stage);
    }
    return status == ROWMERGE_MEMORY_LIMIT ? RM_REFACTOR : status;
}

int rowmerge_update(rowmerge_problem *problem)
{
    if (!problem || !problem->updatable)
        return rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    int status = problem->pending.factor ? rotate(problem) : RM_REFACTOR;
    if (status == RM_REFACTOR) {
        status = rowmerge_analyze(problem);
        if (status == 0)
            status = rowmerge_factor(problem);
    }
    problem->updatable = status != 0;
    return status;
}
