/* Adding rows to a finished factor, and withdrawing rows from it. */
#include "api/handle.h"

int rowmerge_withdraw_rows(rowmerge_problem *problem, int kind, int64_t count, const int64_t *row)
{
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_count(problem, 3, "count", count, INT64_MAX);
    if (status == 0)
        status = rm_check_array(problem, 4, "row", row, count);
    if (status || count == 0)
        return status;
    const rm_context *context = &problem->context;
    rm_store *given = &problem->input.given;
    const bool constraints = kind == ROWMERGE_CONSTRAINT;
    status = rm_check_indices(problem, "row", row, count, rm_rows_span(&given->rows, constraints).rows);
    if (status == 0)
        status = rm_store_need_weights(context, given);
    int32_t *place = status ? NULL : rm_rows_places(context, &given->rows, constraints);
    if (!place)
        return rm_handle_leave(problem, status ? status : ROWMERGE_OUT_OF_MEMORY);
    for (int64_t k = 0; k < count; k++)
        given->rows.root_weight[place[rm_from_base(context, row[k])]] = 0;
    rm_free(context, place);
    rm_handle_rows_changed(problem, ROWMERGE_STAGE_ANALYZED);
    return 0;
}

int rowmerge_update(rowmerge_problem *problem)
{
    if (!problem || !problem->updatable)
        return rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    int status = rowmerge_analyze(problem);
    if (status == 0)
        status = rowmerge_factor(problem);
    problem->updatable = status != 0;
    return status;
}
