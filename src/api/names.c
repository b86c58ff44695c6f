/* The names of rows and unknowns. */
#include <inttypes.h>
#include <string.h>

#include "api/handle.h"
#include "base/names.h"

static bool is_named_kind(int kind)
{
    return kind == ROWMERGE_EQUATION || kind == ROWMERGE_CONSTRAINT || kind == ROWMERGE_UNKNOWN;
}

int rowmerge_set_names(rowmerge_problem *problem, int kind, const char *names)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    if (!is_named_kind(kind))
        return rm_bad_argument(problem, 2, "kind", "is none of ROWMERGE_EQUATION, _CONSTRAINT and _UNKNOWN");
    rm_context *const context = &problem->context;
    const rm_rows *const rows = &problem->input.given.rows;
    const rm_row_span span = kind == ROWMERGE_UNKNOWN ? (rm_row_span){"unknown", .rows = rows->columns}
                                                      : rm_rows_span(rows, kind == ROWMERGE_CONSTRAINT);
    const int32_t needed = span.rows / (context->options.complex_pairs ? 2 : 1);
    rm_names fresh;
    int status = rm_names_from_lines(context, names, names ? strlen(names) : 0, &fresh);
    if (status == 0 && fresh.count > 0 && fresh.count != needed)
        status =
            rm_fail(context, ROWMERGE_BAD_INPUT, "the number of names is %" PRId64 ", but that of %ss is %d",
                    fresh.count, span.noun, needed);
    rm_names *const kept = &context->names[rm_names_place(kind)];
    rm_names_release(context, status ? &fresh : kept);
    if (status == 0)
        *kept = fresh;
    return rm_handle_leave(problem, status);
}

const char *rowmerge_names(const rowmerge_problem *problem, int kind)
{
    RM_PUBLIC_ENTRY();
    return problem && is_named_kind(kind) ? rm_names_text(&problem->context.names[rm_names_place(kind)]) : "";
}
