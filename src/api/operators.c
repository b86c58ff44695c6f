/* The factor as a tool: R itself, its determinant, and the operators that it gives. */
#include "statistics/operators.h"

#include <inttypes.h>
#include <math.h>

#include "api/direct.h"
#include "api/questions.h"
#include "problem/band.h"

static bool has_constraints(const rowmerge_problem *problem)
{
    return rm_solver_describe(problem->solver).constraint_rank > 0;
}

static int refuse(const rowmerge_problem *problem, const char *what, const char *cause)
{
    return rm_fail(&problem->context, ROWMERGE_BAD_INPUT, "%s: %s", what, cause);
}

const char *rm_handle_lacks_determinant(const rowmerge_problem *problem)
{
    if (has_constraints(problem))
        return "the problem has constraints";
    return rm_solver_describe(problem->solver).rank < rm_handle_rows(problem)->columns
               ? "A does not have full rank"
               : NULL;
}

int rm_handle_log_determinant(const rowmerge_problem *problem, double *value)
{
    const rm_solver *solver;
    const int status = rm_handle_direct(problem, &solver);
    if (status == 0)
        *value = rm_log_determinant(&problem->input, solver->basic);
    return status;
}

int rowmerge_log_determinant(const rowmerge_problem *problem, double *value)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status || (status = rm_check_array(problem, 2, "value", value, 1)))
        return status;
    problem = rm_handle_linear(problem);
    const char *cause = rm_handle_lacks_determinant(problem);
    return cause ? refuse(problem, "A' W A has no log-determinant", cause)
                 : rm_handle_leave(problem, rm_handle_log_determinant(problem, value));
}

typedef struct {
    int operation;
    rm_operands operands;
} job;

static const char *lacks_triangle(const rowmerge_problem *problem, const rm_basic *basic, bool orthogonal)
{
    if (has_constraints(problem) || (orthogonal && problem->input.given.rows.constraints > 0))
        return "constraints are eliminated in it";
    if (basic->dense.count > 0)
        return "dense rows are kept out of it; set the option dense_rows to none, and mark no row as dense";
    if (problem->input.covariance.banded > 0)
        return "a banded covariance adds unknowns to it; give that with rowmerge_set_covariance_block";
    return orthogonal && !basic->factor->stored_q ? "Q was not kept; set the option keep_q" : NULL;
}

static int operate(const rm_context *context, const rowmerge_problem *problem, void *data)
{
    const job *j = data;
    if (j->operation == ROWMERGE_QXX)
        return rm_operate_cofactors(context, problem->statistics, j->operands);
    if (j->operation == ROWMERGE_SOLVE_TRANSPOSED) {
        double error;
        const int status = rm_operate_transposed(context, problem->statistics, j->operands, &error);
        return status || error <= RM_USELESS_ERROR
                   ? status
                   : rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                             "the solution of the transposed system cannot be trusted: its relative error is "
                             "estimated "
                             "at %.1e; rescale the problem, or set the option dense_rows to none",
                             error);
    }
    const rm_solver *solver;
    const int status = rm_handle_direct(problem, &solver);
    if (status)
        return status;
    const bool orthogonal = j->operation >= ROWMERGE_Q;
    const char *cause = lacks_triangle(problem, solver->basic, orthogonal);
    if (cause)
        return refuse(problem, "the factor is not a QR factorization of A that this operation can use",
                      cause);
    return orthogonal ? rm_operate_orthogonal(context, &problem->input, solver->basic,
                                              j->operation == ROWMERGE_Q_TRANSPOSED, j->operands)
                      : rm_operate_triangle(context, solver->basic,
                                            j->operation == ROWMERGE_R_INVERSE_TRANSPOSED, j->operands);
}

int rowmerge_apply(rowmerge_problem *problem, int operation, int64_t sides, const double *in, double *out)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    if (operation < ROWMERGE_QXX || operation > ROWMERGE_Q_TRANSPOSED)
        return rm_bad_argument(problem, 2, "operation", "is not one of the operations in rowmerge.h");
    const int64_t m = rm_handle_equations(problem), n = problem->input.given.rows.columns;
    const int64_t given = operation >= ROWMERGE_Q ? m : n,
                  made = operation == ROWMERGE_SOLVE_TRANSPOSED ? m : given;
    if ((status = rm_check_count(problem, 3, "sides", sides, INT32_MAX - 1)) ||
        (status = rm_check_array(problem, 4, "in", in, given * sides)) ||
        (status = rm_check_array(problem, 5, "out", out, made * sides)))
        return status;
    for (int64_t k = 0; k < given * sides; k++)
        if (!isfinite(in[k]))
            return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                           "operand row %" PRId64 " holds %g, which is not finite",
                           k % given + problem->context.options.index_base, in[k]);
    if (status || sides == 0)
        return status;
    if (operation >= ROWMERGE_Q && rm_handle_equations(rm_handle_linear(problem)) != m)
        return refuse(problem, "Q is not that of A",
                      "damping, bounds or updates of a fit have added rows to it");
    job j = {operation, {(int32_t)sides, in, out}};
    if (operation != ROWMERGE_SOLVE_TRANSPOSED)
        return rm_handle_ask(problem, operate, &j);
    j.operands.out = rm_handle_widen(problem, out, sides, &status);
    if (status == 0)
        status = rm_handle_ask(problem, operate, &j);
    return rm_handle_narrow(problem, status, j.operands.out, out, sides, &(double){0});
}

/* Rows that the caller has not asked to be dense. */
static bool has_unasked_dense_rows(const rowmerge_problem *problem, const rm_basic *basic)
{
    bool found = false;
    for (int32_t d = 0; d < basic->dense.count; d++)
        found |= !(rm_handle_rows(problem)->flags[basic->dense.row[d]] & RM_ROW_DENSE);
    return found && problem->context.options.dense_rows == RM_DENSE_AUTO;
}

typedef struct {
    int64_t *start, *column;
    double *value;
    int64_t *order;
} triangle;

/* Factors the rows afresh, with all bands decorrelated and no dense rows but those asked for. */
static int export_whole(const rowmerge_problem *problem, triangle r)
{
    rm_context context = rm_handle_context(problem, false);
    if (context.options.dense_rows == RM_DENSE_AUTO)
        context.options.dense_rows = RM_DENSE_NONE;
    rm_input own = {.given = problem->input.given};
    rm_setup setup = rm_handle_setup(problem);
    rm_plan *plan = NULL;
    rm_solver *solver = NULL;
    int status;
    if (!(status = rm_covariance_fill_bands(&context, &problem->input.covariance, &own.covariance)) &&
        !(status = rm_input_prepare(&context, &own)) &&
        !(status = rm_analyze(&context, rm_input_rows(&own), setup.column_order, &plan))) {
        setup.rows = rm_input_rows(&own);
        setup.plan = plan;
        const int64_t most = RM_EXPORT_GROWTH * rm_solver_describe(problem->solver).nnz_r + RM_EXPORT_ENTRIES;
        status =
            plan->nnz_r <= most
                ? rm_solver_create(&context, setup, &solver)
                : refuse(
                      problem, "R of all rows would be far larger than the factor",
                      "dense rows were kept out of that; set the option dense_rows to none, or to a count");
    }
    if (solver)
        status = rm_basic_export(&context, solver->basic, r.start, r.column, r.value, r.order);
    rm_solver_free(&context, solver);
    rm_plan_free(&context, plan);
    rm_input_unprepare(&context, &own);
    rm_covariance_release(&context, &own.covariance);
    return status;
}

static void add_base(const rm_context *context, int64_t *index, int64_t count)
{
    for (int64_t k = 0; index && k < count; k++)
        index[k] += context->options.index_base;
}

int rowmerge_export_r(const rowmerge_problem *problem, int64_t *start, int64_t *column, double *value,
                      int64_t *order)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    if (!start)
        return rm_bad_argument(problem, 2, "start", "is NULL");
    if (!column != !value)
        return rm_bad_argument(problem, column ? 4 : 3, column ? "value" : "column",
                               "is NULL without the other");
    problem = rm_handle_linear(problem);
    const rm_context context = rm_handle_context(problem, false);
    const int64_t columns = problem->input.given.rows.columns;
    const rm_solver *solver;
    if (!(status = rm_handle_direct(problem, &solver)))
        status = problem->input.covariance.banded > 0 || has_unasked_dense_rows(problem, solver->basic)
                     ? export_whole(problem, (triangle){start, column, value, order})
                     : rm_basic_export(&context, solver->basic, start, column, value, order);
    if (status == 0) {
        add_base(&context, column, start[columns]);
        add_base(&context, order, columns);
        add_base(&context, start, columns + 1);
    }
    return rm_handle_leave(problem, status);
}
