/* The one-call driver for entries in any layout. */
#include <stdio.h>

#include "api/layout.h"

typedef struct {
    rm_given_entries entries;
    int64_t rows;
    const void *b;
    const double *weight;
    void *x, *residuals;
    int64_t *rank;
} request;

static int give_rows(rowmerge_problem *problem, const request *job)
{
    const rm_given_entries *e = &job->entries;
    const rm_rows *given = &problem->input.given.rows;
    const int layout = e->layout & ~ROWMERGE_FROM_ONE;
    int status = rm_check_layout(problem, 1, layout);
    if (status == 0)
        status = rm_check_count(problem, 2, "rows", job->rows, (INT32_MAX - 1) / rm_layout_parts(layout));
    if (status == 0)
        status = rm_check_array(problem, 9, "b", job->b, job->rows * given->sides);
    if (status == 0)
        status = rm_check_array(problem, 11, "x", job->x, (int64_t)given->columns * given->sides);
    if (status == 0)
        status = rowmerge_set_integer(problem, "index_base", layout != e->layout);
    /* The arguments from count to weight have the same positions in both calls, so the status carries over.
     */
    return status ? status
                  : rowmerge_add_entries(problem, ROWMERGE_EQUATION, layout, job->rows, e->count, e->first,
                                         e->second, e->value, job->b, job->weight);
}

static int run(rowmerge_problem *problem, const request *job)
{
    int64_t rank = 0;
    int status = give_rows(problem, job);
    if (status == 0)
        status = rowmerge_analyze(problem);
    if (status == 0)
        status = rowmerge_factor(problem);
    if (status == 0)
        status = rowmerge_solve(problem, job->x);
    if (status == 0 && job->residuals)
        status = rowmerge_residuals(problem, ROWMERGE_EQUATION, job->residuals);
    if (status == 0)
        status = rowmerge_get_integer(problem, "rank", &rank);
    if (job->rank)
        *job->rank = rank / rm_layout_parts(job->entries.layout);
    return status;
}

int rowmerge_lstsq_entries(int layout, int64_t rows, int64_t columns, int64_t sides, int64_t count,
                           const void *first, const void *second, const void *value, const void *b,
                           const double *weight, void *x, void *residuals, int64_t *rank, char *message)
{
    RM_PUBLIC_ENTRY();
    rowmerge_problem *problem = NULL;
    const bool can_double = columns >= 0 && columns <= INT32_MAX;
    int status = rowmerge_create(can_double ? columns * rm_layout_parts(layout) : -1, sides, &problem);
    const char *text = rowmerge_status_text(status);
    if (status < 0) {
        status -= 2;
        text = status == -3 ? "argument 3 (columns) is out of range" : "argument 4 (sides) is out of range";
    } else if (status == 0) {
        status = run(problem,
                     &(request){{layout, count, first, second, value}, rows, b, weight, x, residuals, rank});
        text = status ? rowmerge_message(problem) : rowmerge_warning(problem, 0);
    }
    if (message)
        (void)snprintf(message, ROWMERGE_MESSAGE_SIZE, "%s", text ? text : "");
    rowmerge_destroy(problem);
    return status;
}
