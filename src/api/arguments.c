/* The checks at the public boundary. */
#include <inttypes.h>

#include "api/linear.h"

int rm_bad_argument(const rowmerge_problem *problem, int position, const char *name, const char *fault)
{
    return rm_fail(&problem->context, -position, "argument %d (%s) %s", position, name, fault);
}

int rm_check_array(const rowmerge_problem *problem, int position, const char *name, const void *array,
                   int64_t count)
{
    return array || count == 0 ? 0 : rm_bad_argument(problem, position, name, "is NULL");
}

int rm_check_count(const rowmerge_problem *problem, int position, const char *name, int64_t count,
                   int64_t most)
{
    if (count >= 0 && count <= most)
        return 0;
    return rm_fail(&problem->context, -position, "argument %d (%s) is %" PRId64 ", outside 0 .. %" PRId64,
                   position, name, count, most);
}

int rm_check_triplets(const rowmerge_problem *problem, int position, const rm_arrays *entries)
{
    int status = rm_check_count(problem, position, "count", entries->count, INT64_MAX / 2);
    if (status == 0)
        status = rm_check_array(problem, position + 1, "row", entries->row, entries->count);
    if (status == 0)
        status = rm_check_array(problem, position + 2, "column", entries->column, entries->count);
    return status ? status : rm_check_array(problem, position + 3, "value", entries->value, entries->count);
}

int rm_check_compressed(const rowmerge_problem *problem, int position, int64_t lines, bool by_columns,
                        rm_arrays *entries)
{
    int status = rm_check_array(problem, position, "start", entries->start, 1);
    if (status == 0)
        status = rm_check_offsets(&problem->context, entries->start, lines, &entries->count);
    if (status == 0)
        status = rm_check_array(problem, position + 1, by_columns ? "row" : "column",
                                by_columns ? entries->row : entries->column, entries->count);
    return status ? status : rm_check_array(problem, position + 2, "value", entries->value, entries->count);
}

int rm_check_kind(const rowmerge_problem *problem, int kind)
{
    if (!problem)
        return -1;
    if (kind == ROWMERGE_EQUATION || kind == ROWMERGE_CONSTRAINT)
        return 0;
    return rm_bad_argument(problem, 2, "kind", "is neither ROWMERGE_EQUATION nor ROWMERGE_CONSTRAINT");
}

int rm_check_indices(const rowmerge_problem *problem, const char *name, const int64_t *index, int64_t count,
                     int64_t limit)
{
    const int64_t base = problem->context.options.index_base;
    for (int64_t k = 0; k < count; k++)
        if (index[k] < base || index[k] >= limit + base)
            return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                           "element %" PRId64 " of %s is %" PRId64 ", outside %" PRId64 " .. %" PRId64,
                           k + base, name, index[k], base, limit - 1 + base);
    return 0;
}

int rm_require_stage(const rowmerge_problem *problem, int stage, const char *caller)
{
    static const char *const steps[] = {"rowmerge_analyze", "rowmerge_factor", "rowmerge_solve"};
    if (!problem)
        return -1;
    if (rm_handle_stage(problem) >= stage)
        return stage == ROWMERGE_STAGE_FACTORED ? rm_handle_require_one_factor(problem, caller) : 0;
    const bool update = rm_handle_awaits_update(problem) && stage >= ROWMERGE_STAGE_FACTORED;
    return rm_fail(&problem->context, ROWMERGE_OUT_OF_SEQUENCE, "%s is out of sequence: the next step is %s",
                   caller, update ? "rowmerge_update" : steps[rm_handle_stage(problem)]);
}
