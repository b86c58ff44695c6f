/* Cofactors, redundancy numbers and standardised residuals. */
#include "api/direct.h"
#include "api/linear.h"

typedef struct {
    enum { VARIANCES, COFACTORS, REDUNDANCY, STANDARDIZED } wanted;
    double *values;
    rm_cofactor_query query;
    int64_t *uncontrolled;
} question;

static int standardize(const rm_context *context, const rowmerge_problem *problem, const question *q)
{
    double *residuals;
    int status = rm_handle_weighted_residuals(context, problem, &residuals, NULL);
    if (status == 0)
        status =
            rm_statistics_standardize(context, problem->statistics, residuals, q->values, q->uncontrolled);
    rm_free(context, residuals);
    return status;
}

static int answer(rowmerge_problem *problem, void *data)
{
    problem = rm_handle_linear(problem);
    const question *q = data;
    const rm_context context = rm_handle_context(problem, true);
    const rm_solver *solver;
    int status = rm_handle_direct(problem, &solver);
    if (!status && !problem->statistics)
        status = rm_statistics_create(&context, &problem->input, &solver->null, &problem->statistics);
    if (status)
        return status;
    switch (q->wanted) {
    case VARIANCES:
        return rm_statistics_variances(&context, problem->statistics, q->values);
    case COFACTORS:
        return rm_statistics_cofactors(&context, problem->statistics, q->query, q->values);
    case REDUNDANCY:
        return rm_statistics_redundancy(&context, problem->statistics, q->values);
    default:
        return standardize(&context, problem, q);
    }
}

int rowmerge_variances(rowmerge_problem *problem, double *variances)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "variances", variances, rm_handle_rows(problem)->columns);
    return status ? status
                  : rm_handle_run(problem, RM_STEP_STATISTICS, answer,
                                  &(question){VARIANCES, .values = variances});
}

int rowmerge_cofactors(rowmerge_problem *problem, int64_t count, const int64_t *row, const int64_t *column,
                       double *cofactors)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_count(problem, 2, "count", count, INT64_MAX);
    if (status == 0)
        status = rm_check_array(problem, 3, "row", row, count);
    if (status == 0)
        status = rm_check_array(problem, 4, "column", column, count);
    if (status == 0)
        status = rm_check_array(problem, 5, "cofactors", cofactors, count);
    if (status == 0)
        status = rm_check_indices(problem, "row", row, count, rm_handle_rows(problem)->columns);
    if (status == 0)
        status = rm_check_indices(problem, "column", column, count, rm_handle_rows(problem)->columns);
    if (status || count == 0)
        return status;
    return rm_handle_run(problem, RM_STEP_STATISTICS, answer,
                         &(question){COFACTORS, cofactors, .query = {count, row, column}});
}

int rowmerge_cofactor_block(rowmerge_problem *problem, int64_t count, const int64_t *unknown, double *block)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_count(problem, 2, "count", count, INT32_MAX);
    if (status == 0)
        status = rm_check_array(problem, 3, "unknown", unknown, count);
    if (status == 0)
        status = rm_check_array(problem, 4, "block", block, count);
    if (status == 0)
        status = rm_check_indices(problem, "unknown", unknown, count, rm_handle_rows(problem)->columns);
    if (status || count == 0)
        return status;
    return rm_handle_run(problem, RM_STEP_STATISTICS, answer,
                         &(question){COFACTORS, block, .query = {count, unknown, NULL}});
}

int rowmerge_redundancy(rowmerge_problem *problem, double *redundancy)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "redundancy", redundancy,
                                rm_rows_span(rm_handle_rows(problem), false).rows);
    if (status)
        return status;
    double *wide = rm_handle_widen(problem, redundancy, 1, &status);
    if (status == 0 && !(status = rm_handle_run(problem, RM_STEP_STATISTICS, answer,
                                                &(question){REDUNDANCY, .values = wide})))
        rm_handle_note_redundancy(problem, wide);
    return rm_handle_narrow(problem, status, wide, redundancy, 1, &(double){0});
}

int rowmerge_standardized_residuals(rowmerge_problem *problem, double *standardized, int64_t *uncontrolled)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status || (status = rm_handle_require_one_factor(problem, __func__)))
        return status;
    const rm_rows *rows = rm_handle_rows(problem);
    status = rm_check_array(problem, 2, "standardized", standardized,
                            (int64_t)rm_rows_span(rows, false).rows * rows->sides);
    if (status)
        return status;
    double *wide = rm_handle_widen(problem, standardized, rows->sides, &status);
    int64_t *marks = rm_handle_widen(problem, uncontrolled, 1, &status);
    if (status == 0)
        status = rm_handle_run(problem, RM_STEP_STATISTICS, answer,
                               &(question){STANDARDIZED, wide, .uncontrolled = marks});
    rm_handle_narrow(problem, status, marks, uncontrolled, 1, &(int64_t){1});
    return rm_handle_narrow(problem, status, wide, standardized, rows->sides, &(double){0});
}
