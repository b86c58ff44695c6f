/* Describing and changing the rows that were given. */
#include <inttypes.h>
#include <string.h>

#include "api/handle.h"

/* Ends a call that, if it succeeded, made this change. */
static int finish(rowmerge_problem *problem, int status, rm_change change)
{
    if (status)
        return rm_handle_leave(problem, status);
    rm_handle_input_changed(problem, change, 0);
    return 0;
}

static int32_t rows_of(const rowmerge_problem *problem, int kind)
{
    return rm_rows_span(&problem->input.given.rows, kind == ROWMERGE_CONSTRAINT).rows;
}

int rm_api_set_values(rowmerge_problem *problem, int kind, const rm_arrays *entries)
{
    rm_jacobian_report *jacobian = &problem->role.jacobian;
    if (jacobian->awaited && kind == ROWMERGE_CONSTRAINT)
        return jacobian->status =
                   rm_bad_argument(problem, 2, "kind", "must be ROWMERGE_EQUATION for a Jacobian");
    bool grown = false;
    if (rm_handle_refuse_blocks(problem, "new values"))
        return ROWMERGE_BAD_INPUT;
    const int status =
        rm_store_set_values(&problem->context, &problem->input.given, kind == ROWMERGE_CONSTRAINT, entries,
                            jacobian->awaited ? &grown : NULL);
    *jacobian = (rm_jacobian_report){jacobian->awaited, true, jacobian->grown || grown, status};
    return finish(problem, status, RM_NEW_VALUES);
}

int rowmerge_set_values_csr(rowmerge_problem *problem, int kind, const int64_t *start, const int64_t *column,
                            const double *value)
{
    RM_PUBLIC_ENTRY();
    rm_arrays entries = {.start = start, .column = column, .value = value};
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_compressed(problem, 3, rows_of(problem, kind), false, &entries);
    return status ? status : rm_api_set_values(problem, kind, &entries);
}

int rowmerge_set_values_triplets(rowmerge_problem *problem, int kind, int64_t count, const int64_t *row,
                                 const int64_t *column, const double *value)
{
    RM_PUBLIC_ENTRY();
    const rm_arrays entries = {.count = count, .row = row, .column = column, .value = value};
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_triplets(problem, 3, &entries);
    return status ? status : rm_api_set_values(problem, kind, &entries);
}

int rowmerge_set_weights(rowmerge_problem *problem, int kind, const double *weight)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status || (status = rm_handle_refuse_blocks(problem, __func__)))
        return status;
    status =
        rm_store_set_weights(&problem->context, &problem->input.given, kind == ROWMERGE_CONSTRAINT, weight);
    return finish(problem, status, RM_NEW_VALUES);
}

int rowmerge_set_rhs(rowmerge_problem *problem, int kind, const double *rhs)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status || (status = rm_handle_refuse_blocks(problem, __func__)))
        return status;
    status = rm_input_set_rhs(&problem->context, &problem->input, kind == ROWMERGE_CONSTRAINT, rhs);
    if (status)
        return rm_handle_leave(problem, status);
    rm_handle_change(problem, RM_NEW_RHS);
    rm_factor *factor = rm_handle_factor(problem);
    if (factor)
        factor->rhs_changed = true;
    return 0;
}

int rowmerge_set_labels(rowmerge_problem *problem, int kind, const int64_t *label)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_array(problem, 3, "label", label, rows_of(problem, kind));
    if (status)
        return status;
    status =
        rm_store_set_labels(&problem->context, &problem->input.given, kind == ROWMERGE_CONSTRAINT, label);
    return finish(problem, status, RM_NEW_PATTERN);
}

int rowmerge_set_covariance(rowmerge_problem *problem, int64_t count, const int64_t *row,
                            const int64_t *column, const double *value)
{
    RM_PUBLIC_ENTRY();
    const rm_arrays entries = {.count = count, .row = row, .column = column, .value = value};
    int status = problem ? rm_check_triplets(problem, 2, &entries) : -1;
    if (status)
        return status;
    rm_covariance covariance;
    status = rm_covariance_from_entries(&problem->context, rows_of(problem, ROWMERGE_EQUATION), &entries,
                                        &covariance);
    if (status)
        return rm_handle_leave(problem, status);
    const bool same = rm_covariance_same_blocks(&covariance, &problem->input.covariance);
    rm_covariance_release(&problem->context, &problem->input.covariance);
    problem->input.covariance = covariance;
    return finish(problem, 0, same ? RM_NEW_VALUES : RM_NEW_PATTERN);
}

int rowmerge_set_covariance_block(rowmerge_problem *problem, int64_t first, int64_t size,
                                  const double *covariance)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    const rm_context *context = &problem->context;
    const int64_t equations = rows_of(problem, ROWMERGE_EQUATION);
    first = rm_from_base(context, first);
    if (first < 0 || first > equations)
        return rm_bad_argument(problem, 2, "first", "is not the number of an equation");
    const int64_t most = equations - first < RM_LARGEST_BLOCK ? equations - first : RM_LARGEST_BLOCK;
    int status = rm_check_count(problem, 3, "size", size, most);
    if (status == 0)
        status = rm_check_array(problem, 4, "covariance", covariance, size);
    if (status || size == 0)
        return status;

    double *lower = rm_allocate(context, rm_lower_offset(size, 0), sizeof *lower);
    if (!lower)
        return rm_handle_leave(problem, ROWMERGE_OUT_OF_MEMORY);
    for (int64_t i = 0; i < size; i++)
        for (int64_t j = 0; j <= i; j++)
            lower[rm_lower_offset(i, j)] = covariance[j * size + i];
    const rm_covariance_block *old = rm_covariance_block_of(&problem->input.covariance, (int32_t)first);
    const bool same = size == 1 || (old && old->banded < 0);
    status = rm_covariance_set_block(context, &problem->input.covariance,
                                     (rm_members){(int32_t)first, .size = (int32_t)size}, lower);
    rm_free(context, lower);
    if (status == 0 && rm_handle_awaits_equation(problem, first)) {
        rm_handle_input_changed(problem, RM_ADD, 0);
        return 0;
    }
    return finish(problem, status, same ? RM_NEW_VALUES : RM_NEW_PATTERN);
}

int rowmerge_set_datum(rowmerge_problem *problem, const int64_t *marked)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    return finish(problem, rm_store_set_datum(&problem->context, &problem->input.given, marked),
                  RM_NEW_VALUES);
}

/* `copy` first serves to tick off the unknowns. */
static int copy_order(const rm_context *context, const int64_t *order, int32_t columns, int32_t *copy)
{
    memset(copy, 0, (size_t)columns * sizeof *copy);
    for (int32_t k = 0; k < columns; k++)
        if (copy[rm_from_base(context, order[k])]++)
            return rm_fail(context, ROWMERGE_BAD_INPUT, "the column order holds unknown %" PRId64 " twice",
                           order[k]);
    for (int32_t k = 0; k < columns; k++)
        copy[k] = (int32_t)rm_from_base(context, order[k]);
    return 0;
}

int rowmerge_set_column_order(rowmerge_problem *problem, const int64_t *order)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    const rm_context *context = &problem->context;
    const int32_t columns = problem->input.given.rows.columns;
    int status = rm_check_array(problem, 2, "order", order, columns);
    if (status == 0)
        status = rm_check_indices(problem, "the column order", order, columns, columns);
    if (status)
        return status;
    int32_t *copy = rm_allocate(context, columns, sizeof *copy);
    status = copy ? copy_order(context, order, columns, copy) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, status ? copy : problem->column_order);
    if (status == 0) {
        problem->column_order = copy;
        problem->context.options.ordering = RM_ORDERING_GIVEN;
    }
    return finish(problem, status, RM_NEW_PATTERN);
}
