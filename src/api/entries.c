/* Rows and new values, for entries in any layout. */
#include <inttypes.h>
#include <math.h>

#include "api/layout.h"

static rm_row_span in_callers_terms(rm_row_span span, int layout)
{
    const int parts = rm_layout_parts(layout);
    return (rm_row_span){span.noun, span.first / parts, span.rows / parts, span.columns / parts};
}

static int check_kind_and_layout(const rowmerge_problem *problem, int kind, int layout)
{
    int status = rm_check_kind(problem, kind);
    if (status == 0)
        status = rm_check_layout(problem, 3, layout);
    if (status == 0 &&
        rm_rows_span(&problem->input.given.rows, kind == ROWMERGE_CONSTRAINT).rows % rm_layout_parts(layout))
        status = rm_bad_argument(problem, 3, "layout", "is complex, but the rows so far are odd in number");
    return status;
}

/* The store would name the real row. */
static int check_complex_rhs(const rowmerge_problem *problem, const rm_row_span *span, const double *rhs,
                             const double *weight)
{
    const int64_t base = problem->context.options.index_base;
    for (int64_t k = 0; rhs && k < 2 * (int64_t)span->rows * problem->input.given.rows.sides; k++) {
        const int64_t i = k / 2 % span->rows;
        if (!isfinite(rhs[k]) && !(weight && weight[i] == 0))
            return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                           "%s %" PRId64 ": right-hand side %" PRId64 " is %s", span->noun,
                           span->first + i + base, k / 2 / span->rows + base,
                           isnan(rhs[k]) ? "NaN" : "infinite");
    }
    return 0;
}

/* Complex right-hand sides are already those of the real rows. */
static int add_complex(rowmerge_problem *problem, int kind, const rm_row_span *span, const rm_arrays *entries,
                       const double *rhs, const double *weight)
{
    const rm_context *context = &problem->context;
    const int64_t rows = 2 * (int64_t)span->rows;
    int status = rm_check_weights(context, span, kind & ROWMERGE_CONSTRAINT, weight);
    if (status == 0)
        status = check_complex_rhs(problem, span, rhs, weight);
    double *twice = status == 0 && weight ? rm_allocate(context, rows, sizeof *twice) : NULL;
    if (status || (weight && !twice))
        return status ? status : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; twice && i < rows; i++)
        twice[i] = weight[i / 2];
    status = rm_api_add_arrays(problem, kind, rows, entries, rhs, twice);
    rm_free(context, twice);
    if (status == 0)
        problem->context.options.complex_pairs = 1;
    return status;
}

int rowmerge_add_entries(rowmerge_problem *problem, int kind, int layout, int64_t rows, int64_t count,
                         const void *first, const void *second, const void *value, const void *rhs,
                         const double *weight)
{
    RM_PUBLIC_ENTRY();
    int status = check_kind_and_layout(problem, kind & ~ROWMERGE_DENSE, layout);
    if (status)
        return status;
    const rm_rows *given = &problem->input.given.rows;
    const int parts = rm_layout_parts(layout);
    status = rm_check_count(problem, 4, "rows", rows, (INT32_MAX - 1 - given->count) / parts);
    if (status)
        return status;
    const rm_row_span span = in_callers_terms(
        rm_rows_new_span(given, kind & ROWMERGE_CONSTRAINT ? RM_ROW_CONSTRAINT : 0, (int32_t)rows * parts),
        layout);
    rm_real_entries real;
    status = rm_real_entries_from(problem, 5, &span, &(rm_given_entries){layout, count, first, second, value},
                                  &real);
    if (status == 0)
        status = parts == 2 ? add_complex(problem, kind, &span, &real.arrays, rhs, weight)
                            : rm_api_add_arrays(problem, kind, rows, &real.arrays, rhs, weight);
    rm_real_entries_release(&problem->context, &real);
    return status ? rm_handle_leave(problem, status) : 0;
}

int rowmerge_set_entries(rowmerge_problem *problem, int kind, int layout, int64_t count, const void *first,
                         const void *second, const void *value)
{
    RM_PUBLIC_ENTRY();
    int status = check_kind_and_layout(problem, kind, layout);
    if (status)
        return status;
    const rm_row_span span =
        in_callers_terms(rm_rows_span(&problem->input.given.rows, kind == ROWMERGE_CONSTRAINT), layout);
    rm_real_entries real;
    status = rm_real_entries_from(problem, 4, &span, &(rm_given_entries){layout, count, first, second, value},
                                  &real);
    if (status == 0)
        status = rm_api_set_values(problem, kind, &real.arrays);
    rm_real_entries_release(&problem->context, &real);
    return status ? rm_handle_leave(problem, status) : 0;
}
