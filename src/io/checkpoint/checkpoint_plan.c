/* The section of the plan. What follows from the rest, the positions and the fronts' shapes, is not stored.
 * Nor is the plan of a transpose, which RM_ORDERING_AUTO stands for: it is made again. */
#include "io/checkpoint/checkpoint_bytes.h"
#include "solve/transposed.h"

void rm_put_plan(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_plan *plan = checkpoint->plan;
    const int64_t fronts = plan->fronts;
    rm_put_integer(encoder, plan->transposed ? RM_ORDERING_AUTO : plan->ordering);
    if (plan->transposed)
        return;
    rm_put_integer(encoder, fronts);
    rm_put_integer(encoder, plan->dense_count);
    rm_put_array(encoder, plan->order, plan->columns, sizeof *plan->order);
    rm_put_array(encoder, plan->parent, fronts, sizeof *plan->parent);
    rm_put_array(encoder, plan->first_pivot, fronts + 1, sizeof *plan->first_pivot);
    rm_put_array(encoder, plan->column_start, fronts + 1, sizeof *plan->column_start);
    rm_put_array(encoder, plan->row_start, fronts + 1, sizeof *plan->row_start);
    rm_put_array(encoder, plan->column, plan->column_start[fronts], sizeof *plan->column);
    rm_put_array(encoder, plan->row, plan->row_start[fronts], sizeof *plan->row);
    rm_put_array(encoder, plan->dense_row, plan->dense_count, sizeof *plan->dense_row);
}

static bool get_arrays(rm_decoder *decoder, rm_plan *plan)
{
    const int64_t fronts = plan->fronts;
    plan->order = rm_get_new_array(decoder, plan->columns, sizeof *plan->order);
    plan->parent = rm_get_new_array(decoder, fronts, sizeof *plan->parent);
    plan->first_pivot = rm_get_new_array(decoder, fronts + 1, sizeof *plan->first_pivot);
    plan->column_start = rm_get_new_array(decoder, fronts + 1, sizeof *plan->column_start);
    plan->row_start = rm_get_new_array(decoder, fronts + 1, sizeof *plan->row_start);
    if (!plan->row_start)
        return false;
    plan->column = rm_get_new_array(decoder, plan->column_start[fronts], sizeof *plan->column);
    plan->row = rm_get_new_array(decoder, plan->row_start[fronts], sizeof *plan->row);
    plan->dense_row = rm_get_new_array(decoder, plan->dense_count, sizeof *plan->dense_row);
    return rm_require_permutation(decoder, plan->order, plan->columns);
}

/* The rows that the plan knows. */
static int planned_rows(const rm_context *context, rm_checkpoint *checkpoint, rm_rows *planned)
{
    const int status = rm_input_prepare(context, &checkpoint->input);
    const rm_rows *rows = rm_input_rows(&checkpoint->input);
    *planned = *rows;
    for (int32_t late = checkpoint->late_rows; late > 0 && !status; late--)
        planned->constraints -= rm_rows_is_constraint(rows, --planned->count);
    return status;
}

static int complete(const rm_context *context, rm_checkpoint *checkpoint, rm_plan *plan)
{
    plan->position = rm_allocate(context, plan->columns, sizeof *plan->position);
    if (!plan->position)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < plan->columns; k++)
        plan->position[plan->order[k]] = k;
    rm_rows planned;
    int status = planned_rows(context, checkpoint, &planned);
    if (!status)
        status = rm_plan_validate(context, &planned, plan);
    return status ? status : rm_plan_measure(context, &planned, plan);
}

static int plan_again(const rm_context *context, rm_checkpoint *checkpoint)
{
    rm_context saved = *context;
    saved.options = checkpoint->options;
    rm_rows planned;
    const int status = planned_rows(context, checkpoint, &planned);
    return status ? status : rm_analyze_either_way(&saved, &planned, NULL, &checkpoint->plan);
}

void rm_get_plan(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    const int ordering = (int)rm_get_integer(decoder, RM_ORDERING_AUTO, RM_ORDERING_GIVEN);
    const int32_t banded = checkpoint->input.covariance.banded;
    if (!rm_require(decoder,
                    banded < INT32_MAX - rows->columns && (banded == 0 || checkpoint->late_rows == 0),
                    "a banded covariance does not fit the plan"))
        return;
    if (ordering == RM_ORDERING_AUTO) {
        if (!decoder->status)
            rm_note_status(decoder, plan_again(decoder->context, checkpoint));
        return;
    }
    rm_plan *plan = rm_allocate_zeroed(decoder->context, 1, sizeof *plan);
    checkpoint->plan = plan;
    if (!plan) {
        rm_note_status(decoder, ROWMERGE_OUT_OF_MEMORY);
        return;
    }
    plan->columns = rows->columns + banded;
    plan->ordering = ordering;
    plan->fronts = (int32_t)rm_get_integer(decoder, 0, INT32_MAX - 1);
    plan->dense_count = (int32_t)rm_get_integer(decoder, 0, rows->count);
    if (get_arrays(decoder, plan))
        rm_note_status(decoder, complete(decoder->context, checkpoint, plan));
}
