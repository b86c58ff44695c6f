/* Checks a plan that may hold anything. Each check relies only on those before it. */
#include "analyze/compress/pattern.h"
#include "analyze/plan.h"
#include "base/scratch.h"

typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const rm_plan *plan;
    int32_t *holder;  /* per position: the last front that listed it */
    int32_t *pending; /* the fronts whose parents are still to come */
    int32_t waiting;
    uint8_t *seen; /* per row */
    void *buffer;
} audit;

static int refuse(const audit *a, const char *what, int32_t which, const char *fault)
{
    return rm_fail(a->context, ROWMERGE_BAD_INPUT, "the plan is not valid: %s %d %s", what, which, fault);
}

static int check_sizes(const audit *a)
{
    const rm_plan *plan = a->plan;
    if (plan->columns != a->rows->columns || plan->fronts < 0 || plan->dense_count < 0)
        return rm_fail(a->context, ROWMERGE_BAD_INPUT,
                       "the plan is not valid: its sizes do not fit the rows");
    if (plan->ordering <= RM_ORDERING_AUTO || plan->ordering > RM_ORDERING_GIVEN)
        return refuse(a, "ordering", plan->ordering, "is unknown");
    if (plan->first_pivot[0] != 0 || plan->column_start[0] != 0 || plan->row_start[0] != 0)
        return refuse(a, "front", 0, "does not start at zero");
    for (int32_t f = 0; f < plan->fronts; f++)
        if (plan->first_pivot[f + 1] < plan->first_pivot[f] || plan->row_start[f + 1] < plan->row_start[f] ||
            plan->column_start[f + 1] <= plan->column_start[f])
            return refuse(a, "front", f, "ends before it starts");
    if (plan->first_pivot[plan->fronts] != plan->columns)
        return refuse(a, "front", plan->fronts - 1, "does not end with the last column");
    for (int32_t k = 0; k < plan->columns; k++)
        if (plan->order[k] < 0 || plan->order[k] >= plan->columns || plan->position[plan->order[k]] != k)
            return refuse(a, "position", k, "has no column of its own");
    return 0;
}

static int check_columns(const audit *a, int32_t f)
{
    const rm_plan *plan = a->plan;
    const int32_t *column = plan->column + plan->column_start[f];
    const int64_t width = plan->column_start[f + 1] - plan->column_start[f];
    const int32_t first = plan->first_pivot[f], pivots = plan->first_pivot[f + 1] - first;
    if (width < pivots || (plan->parent[f] == -1 && width > pivots))
        return refuse(a, "front", f, "has the wrong number of columns");
    for (int64_t j = 0; j < width; j++) {
        const int32_t least = j == 0 ? first : column[j - 1] + 1;
        if (column[j] < least || column[j] >= plan->columns || (j < pivots && column[j] != least))
            return refuse(a, "front", f, "does not list its pivots and then later columns");
        a->holder[column[j]] = f;
    }
    return 0;
}

/* In a postorder, a front's children are the last of the fronts that still wait for a parent. */
static int check_children(audit *a, int32_t f)
{
    const rm_plan *plan = a->plan;
    while (a->waiting > 0 && plan->parent[a->pending[a->waiting - 1]] == f) {
        const int32_t child = a->pending[--a->waiting];
        const int32_t pivots = plan->first_pivot[child + 1] - plan->first_pivot[child];
        for (int64_t k = plan->column_start[child] + pivots; k < plan->column_start[child + 1]; k++)
            if (a->holder[plan->column[k]] != f)
                return refuse(a, "front", child, "has a column that its parent lacks");
    }
    if (plan->parent[f] == -1)
        return a->waiting > 0 ? refuse(a, "front", a->pending[a->waiting - 1], "is not in postorder") : 0;
    if (plan->parent[f] <= f || plan->parent[f] >= plan->fronts)
        return refuse(a, "front", f, "has no parent after it");
    a->pending[a->waiting++] = f;
    return 0;
}

static int claim_row(const audit *a, int32_t i)
{
    if (i < 0 || i >= a->rows->count || a->seen[i])
        return refuse(a, "row", i, "does not exist or is listed twice");
    a->seen[i] = true;
    return 0;
}

static int check_rows(const audit *a, int32_t f)
{
    const rm_plan *plan = a->plan;
    for (int32_t k = plan->row_start[f]; k < plan->row_start[f + 1]; k++) {
        const int32_t i = plan->row[k];
        if (claim_row(a, i))
            return ROWMERGE_BAD_INPUT;
        if (rm_row_length(a->rows, i) == 0)
            return refuse(a, "row", i, "is empty, yet in a front");
        const rm_row row = rm_rows_get(a->rows, i, a->buffer);
        for (int32_t j = 0; j < row.count; j++)
            if (a->holder[plan->position[row.column[j]]] != f)
                return refuse(a, "row", i, "has a column that its front lacks");
    }
    return 0;
}

static int check_other_rows(const audit *a)
{
    const rm_plan *plan = a->plan;
    for (int32_t k = 0; k < plan->dense_count; k++) {
        if (claim_row(a, plan->dense_row[k]))
            return ROWMERGE_BAD_INPUT;
        if (k > 0 && plan->dense_row[k] < plan->dense_row[k - 1])
            return refuse(a, "dense row", plan->dense_row[k], "is out of order");
    }
    for (int32_t i = 0; i < a->rows->count; i++)
        if (!a->seen[i] && rm_row_length(a->rows, i) > 0)
            return refuse(a, "row", i, "is neither dense nor in a front");
    return 0;
}

int rm_plan_validate(const rm_context *context, const rm_rows *rows, const rm_plan *plan)
{
    audit a = {.context = context, .rows = rows, .plan = plan};
    int status = check_sizes(&a);
    if (status)
        return status;
    rm_scratch scratch = {.context = context};
    a.holder = rm_scratch_unset(&scratch, plan->columns);
    a.pending = rm_scratch_indices(&scratch, plan->fronts);
    a.seen = rm_scratch_zeroed(&scratch, rows->count, sizeof *a.seen);
    a.buffer = rm_scratch_take(&scratch, 1, rm_rows_buffer_size(rows));
    status = scratch.status;
    for (int32_t f = 0; f < plan->fronts && !status; f++)
        if (!(status = check_columns(&a, f)) && !(status = check_children(&a, f)))
            status = check_rows(&a, f);
    if (!status)
        status = check_other_rows(&a);
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}
