/* The one-call driver. */
#include <stdio.h>

#include "api/handle.h"

static int run(rowmerge_problem *problem, int64_t rows, const int64_t *start, const int64_t *column,
               const double *value, const double *b, const double *weight, double *x)
{
    const rm_rows *given = &problem->input.given.rows;
    int status = rm_check_count(problem, 1, "rows", rows, INT32_MAX - 1);
    if (status == 0)
        status = rm_check_array(problem, 7, "b", b, rows * given->sides);
    if (status == 0)
        status = rm_check_array(problem, 9, "x", x, (int64_t)given->columns * given->sides);
    /* start, column and value have the same positions in both calls, so the status carries over. */
    if (status == 0)
        status = rowmerge_add_csr(problem, ROWMERGE_EQUATION, rows, start, column, value, b, weight);
    if (status == 0)
        status = rowmerge_analyze(problem);
    if (status == 0)
        status = rowmerge_factor(problem);
    return status ? status : rowmerge_solve(problem, x);
}

int rowmerge_lstsq(int64_t rows, int64_t columns, int64_t sides, const int64_t *start, const int64_t *column,
                   const double *value, const double *b, const double *weight, double *x, char *message)
{
    RM_PUBLIC_ENTRY();
    rowmerge_problem *problem = NULL;
    int status = rowmerge_create(columns, sides, &problem);
    const char *text = rowmerge_status_text(status);
    if (status < 0) {
        status--;
        text = status == -2 ? "argument 2 (columns) is out of range" : "argument 3 (sides) is out of range";
    } else if (status == 0) {
        status = run(problem, rows, start, column, value, b, weight, x);
        text = status ? rowmerge_message(problem) : rowmerge_warning(problem, 0);
    }
    if (message)
        (void)snprintf(message, ROWMERGE_MESSAGE_SIZE, "%s", text ? text : "");
    rowmerge_destroy(problem);
    return status;
}
