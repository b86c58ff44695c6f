/* Cofactors, redundancy numbers and standardised residuals. */
#include "api/direct.h"
#include "api/linear.h"
#include "api/questions.h"

typedef struct {
    rm_question *question;
    void *data;
} asking;

static int find_variances(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    return rm_statistics_variances(context, problem->statistics, data);
}

static int answer(rowmerge_problem *problem, void *data)
{
    problem = rm_handle_linear(problem);
    const asking *a = data;
    const rm_context context = rm_handle_context(problem, true);
    rm_context aside = context;
    aside.progress_weight = 0;
    const rm_solver *solver = problem->solver;
    if (a->question == find_variances && solver->transposed &&
        rm_transposed_gives_variances(solver->transposed))
        return rm_transposed_variances(&context, solver->transposed, rm_handle_setup(problem).rows, a->data);
    int status = rm_solver_direct(&aside, rm_handle_setup(problem), &solver);
    if (!status && !problem->statistics)
        status = rm_statistics_create(&context, &problem->input, &solver->null, &problem->statistics);
    return status ? status : a->question(&context, problem, a->data);
}

int rm_handle_ask(rowmerge_problem *problem, rm_question *question, void *data)
{
    return rm_handle_run(problem, RM_STEP_STATISTICS, answer, &(asking){question, data});
}

int rm_handle_tabulate(rowmerge_problem *problem, rm_question *question, rm_table table)
{
    double *values = table.values;
    int status = 0;
    table.values = rm_handle_widen(problem, values, 1, &status);
    if (status == 0)
        status = rm_handle_ask(problem, question, &table);
    return rm_handle_narrow(problem, status, table.values, values, 1, &table.exact);
}

typedef struct {
    rm_cofactor_query query;
    double *values;
} entries;

static int find_cofactors(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    const entries *e = data;
    return rm_statistics_cofactors(context, problem->statistics, e->query, e->values);
}

static int find_redundancy(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    return rm_statistics_redundancy(context, problem->statistics, ((rm_table *)data)->values);
}

typedef struct {
    double *standardized;
    int64_t *uncontrolled;
} tests;

static int standardize(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    const tests *t = data;
    double *residuals;
    int status = rm_handle_weighted_residuals(context, problem, &residuals, NULL);
    if (status == 0)
        status = rm_statistics_standardize(context, problem->statistics, residuals, t->standardized,
                                           t->uncontrolled);
    rm_free(context, residuals);
    return status;
}

int rowmerge_variances(rowmerge_problem *problem, double *variances)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "variances", variances, problem->input.given.rows.columns);
    return status ? status : rm_handle_ask(problem, find_variances, variances);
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
        status = rm_check_indices(problem, "row", row, count, problem->input.given.rows.columns);
    if (status == 0)
        status = rm_check_indices(problem, "column", column, count, problem->input.given.rows.columns);
    if (status || count == 0)
        return status;
    return rm_handle_ask(problem, find_cofactors, &(entries){{count, row, column}, cofactors});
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
        status = rm_check_indices(problem, "unknown", unknown, count, problem->input.given.rows.columns);
    if (status || count == 0)
        return status;
    return rm_handle_ask(problem, find_cofactors, &(entries){{count, unknown, NULL}, block});
}

int rowmerge_redundancy(rowmerge_problem *problem, double *redundancy)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status == 0)
        status = rm_check_array(problem, 2, "redundancy", redundancy, rm_handle_equations(problem));
    if (status)
        return status;
    rm_table table = {.values = rm_handle_widen(problem, redundancy, 1, &status)};
    if (status == 0 && !(status = rm_handle_ask(problem, find_redundancy, &table)))
        rm_handle_note_redundancy(problem, table.values);
    return rm_handle_narrow(problem, status, table.values, redundancy, 1, &table.exact);
}

int rowmerge_standardized_residuals(rowmerge_problem *problem, double *standardized, int64_t *uncontrolled)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_SOLVED, __func__);
    if (status || (status = rm_handle_require_one_factor(problem, __func__)))
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    status = rm_check_array(problem, 2, "standardized", standardized,
                            (int64_t)rm_rows_span(rows, false).rows * rows->sides);
    if (status)
        return status;
    double *wide = rm_handle_widen(problem, standardized, rows->sides, &status);
    int64_t *marks = rm_handle_widen(problem, uncontrolled, 1, &status);
    if (status == 0)
        status = rm_handle_ask(problem, standardize, &(tests){wide, marks});
    rm_handle_narrow(problem, status, marks, uncontrolled, 1, &(int64_t){1});
    return rm_handle_narrow(problem, status, wide, standardized, rows->sides, &(double){0});
}
