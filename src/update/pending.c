/* From the rows that were added or withdrawn, as the caller gave them, to the rows that enter or leave R. */
#include <stdlib.h>

#include "base/keys.h"
#include "update/update.h"

void rm_pending_release(const rm_context *context, rm_pending *pending)
{
    rm_factor_free(context, pending->factor);
    rm_free(context, pending->withdrawal);
    *pending = (rm_pending){0};
}

/* Also compares withdrawals, which begin with their row. */
/* The equations in row i's block of the covariance; none if it has no block, and itself alone in a banded
 * one. */
static rm_members block_of_row(const rm_input *input, int32_t i)
{
    const size_t equations = (size_t)rm_rows_span(&input->given.rows, false).rows;
    const int32_t *found = input->covariance.count > 0
                               ? bsearch(&i, input->place, equations, sizeof i, rm_compare_indices)
                               : NULL;
    const int32_t equation = found ? (int32_t)(found - input->place) : 0;
    const rm_covariance_block *block = found ? rm_covariance_block_of(&input->covariance, equation) : NULL;
    if (block && block->banded >= 0)
        return (rm_members){equation, 1, NULL};
    return block ? rm_members_of(&input->covariance, block) : (rm_members){0};
}

/* A bound on the rows that leave, and whether any is correlated. */
static int64_t count_leaving(const rm_input *input, const rm_pending *pending, bool *correlated)
{
    int64_t total = 0;
    for (int32_t k = 0; k < pending->count; k++) {
        const int32_t size = block_of_row(input, pending->withdrawal[k].row).size;
        *correlated |= size > 0;
        total += size > 0 ? size : 1;
    }
    return total < pending->rows ? total : pending->rows;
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
static bool is_listed(const rm_input *input, const rm_pending *pending, rm_members block, int32_t count)
{
    const rm_withdrawal *withdrawal = pending->withdrawal;
    for (int32_t j = 0; j < block.size; j++)
        if (bsearch(&input->place[rm_member(block, j)], withdrawal, (size_t)count, sizeof *withdrawal,
                    rm_compare_indices))
            return true;
    return false;
}

/* A correlated row changes the other rows of its block, which leave as they were and enter as they are. */
static void list_changes(const rm_input *input, const rm_pending *pending, rm_changes *changes)
{
    for (int32_t k = 0; k < pending->count; k++) {
        const rm_withdrawal withdrawal = pending->withdrawal[k];
        const rm_members block = block_of_row(input, withdrawal.row);
        if (block.size == 0)
            changes->leaving[changes->leaving_count++] = withdrawal;
        if (is_listed(input, pending, block, k))
            continue;
        for (int32_t j = 0; j < block.size; j++) {
            const int32_t i = input->place[rm_member(block, j)];
            const double weight = rm_rows_root_weight(changes->before, i);
            if (weight > 0)
                changes->leaving[changes->leaving_count++] = (rm_withdrawal){i, weight};
            if (rm_rows_root_weight(changes->rows, i) > 0)
                changes->entering[changes->entering_count++] = i;
        }
    }
    qsort(changes->leaving, (size_t)changes->leaving_count, sizeof *changes->leaving, rm_compare_indices);
    qsort(changes->entering, (size_t)changes->entering_count, sizeof *changes->entering, rm_compare_indices);
}

/* The pending factor is spent only once all that the update needs is at hand. */
int rm_pending_apply(const rm_context *context, rm_input *input, rm_pending *pending, rm_solver **solver,
                     void (*follow)(void *data, const rm_changes *changes), void *data)
{
    int status = rm_input_prepare(context, input);
    if (status)
        return status;
    if (pending->count > 0)
        qsort(pending->withdrawal, (size_t)pending->count, sizeof *pending->withdrawal, rm_compare_indices);
    bool correlated = false;
    const int64_t most = count_leaving(input, pending, &correlated) + pending->count;
    rm_input former = {.given = input->given, .covariance = input->covariance};
    rm_changes changes = {.rows = rm_input_rows(input),
                          .before = rm_input_rows(correlated ? &former : input),
                          .first_new = pending->rows + input->covariance.banded,
                          .entering = rm_allocate(context, most, sizeof *changes.entering),
                          .leaving = rm_allocate(context, most, sizeof *changes.leaving)};
    status = changes.entering && changes.leaving ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && correlated)
        status = prepare_former(context, pending, &former);
    if (status == 0) {
        list_changes(input, pending, &changes);
        status = rm_solver_update(context, pending->factor, &changes, solver);
        pending->factor = NULL;
    }
    if (status == 0)
        follow(data, &changes);
    rm_input_unprepare(context, &former);
    rm_free(context, changes.entering);
    rm_free(context, changes.leaving);
    return status;
}
