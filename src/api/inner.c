#include "fit/inner.h"

#include <string.h>

#include "api/handle.h"

void rm_inner_follow(rowmerge_problem *inner, const rm_context *context)
{
    const int most_threads = context->options.memory_limit > 0 ? inner->context.most_threads : 0;
    inner->context = *context;
    inner->context.most_threads = most_threads;
    rm_options *options = &inner->context.options;
    options->missing = false;
    options->robust = RM_LOSS_NONE;
    options->snoop = 0;
    inner->role.driven = true;
    rm_handle_size_team(inner, 0);
}

int rm_inner_create(const rm_context *context, int32_t columns, int32_t sides, const int32_t *order,
                    rowmerge_problem **inner)
{
    rowmerge_problem *problem = *inner = rm_allocate_zeroed(context, 1, sizeof *problem);
    if (!problem)
        return ROWMERGE_OUT_OF_MEMORY;
    problem->context = *context;
    int status = rm_store_init(context, columns, sides, NULL, &problem->input.given);
    if (status == 0 && order) {
        problem->column_order = rm_allocate(context, columns, sizeof *order);
        if (problem->column_order)
            memcpy(problem->column_order, order, (size_t)columns * sizeof *order);
        else
            status = ROWMERGE_OUT_OF_MEMORY;
    }
    if (status == 0) {
        rm_inner_follow(problem, context);
        return 0;
    }
    rm_inner_destroy(problem);
    *inner = NULL;
    return status;
}

void rm_inner_destroy(rowmerge_problem *inner)
{
    if (!inner)
        return;
    const rm_context context = inner->context;
    rm_handle_empty(inner);
    rm_free(&context, inner);
}

const rm_input *rm_inner_input(const rowmerge_problem *inner)
{
    return &inner->input;
}

rm_input *rm_inner_change(rowmerge_problem *inner)
{
    rm_handle_input_changed(inner, RM_NEW_VALUES, 0);
    return &inner->input;
}

void rm_inner_hide(rowmerge_problem *inner, int32_t constraints)
{
    inner->role.hidden_constraints = constraints;
}

void rm_inner_trust(rowmerge_problem *inner, bool damped)
{
    if (inner->context.damped != damped)
        rm_handle_change(inner, RM_NEW_VALUES);
    inner->context.damped = damped;
}

rm_quality rm_inner_quality(const rowmerge_problem *inner)
{
    return inner->solution->quality;
}

int rm_inner_warn(rowmerge_problem *inner)
{
    inner->solution->warnings = 0;
    inner->role.driven = false;
    const int status = rm_handle_warn(inner);
    inner->role.driven = true;
    return status;
}

void rm_inner_await_jacobian(rowmerge_problem *inner)
{
    inner->role.jacobian = (rm_jacobian_report){.awaited = true};
}

rm_jacobian_report rm_inner_jacobian(const rowmerge_problem *inner)
{
    return inner->role.jacobian;
}
