/* R and its permutation, in the caller's units. */
#include "solve/export.h"
#include "api/handle.h"

static void add_base(const rm_context *context, int64_t *index, int64_t count)
{
    for (int64_t k = 0; index && k < count; k++)
        index[k] += context->options.index_base;
}

int rowmerge_export_r(const rowmerge_problem *problem, int64_t *start, int64_t *column, double *value,
                      int64_t *order)
{
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    if (!start)
        return rm_bad_argument(problem, 2, "start", "is NULL");
    if (!column != !value)
        return rm_bad_argument(problem, column ? 4 : 3, column ? "value" : "column",
                               "is NULL without the other");
    const rm_context context = rm_handle_context(problem, false);
    const int64_t columns = rm_handle_rows(problem)->columns;
    status = rm_basic_export(&context, problem->solver->basic, start, column, value, order);
    if (status == 0) {
        add_base(&context, column, start[columns]);
        add_base(&context, order, columns);
        add_base(&context, start, columns + 1);
    }
    return rm_handle_leave(problem, status);
}
