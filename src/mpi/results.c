/* The calls that name unknowns, and the collective ones. */
#include <inttypes.h>
#include <string.h>

#include "mpi/handle.h"

/* Ends a collective call. All then know of its failure, so it need not stick. */
static int finish(rowmerge_mpi *problem)
{
    const int status = rm_team_agree(&problem->team);
    problem->team.status = 0;
    problem->team.agreed = false;
    return status;
}

/* Appends an item for each unknown, which begins with its number from 0. */
static void list_unknowns(rowmerge_mpi *problem, int64_t count, const int64_t *unknown, rm_bytes *items,
                          size_t item)
{
    rm_team *team = &problem->team;
    if (count < 0 || (count > 0 && !unknown)) {
        rm_team_fail(team, count < 0 ? -2 : -3, "count is negative, or unknown is NULL");
        return;
    }
    for (int64_t k = 0; k < count && !team->status; k++)
        if (unknown[k] < problem->index_base || unknown[k] - problem->index_base >= problem->columns)
            rm_team_fail(team, ROWMERGE_BAD_INPUT, "the problem has no unknown %" PRId64, unknown[k]);
    char *at = rm_bytes_grow(team, items, count, item);
    for (int64_t k = 0; at && k < count; k++, at += item)
        *(int64_t *)at = unknown[k] - problem->index_base;
}

int rowmerge_mpi_mark_datum(rowmerge_mpi *problem, int64_t count, const int64_t *unknown)
{
    if (!problem)
        return -1;
    list_unknowns(problem, count, unknown, &problem->datum, sizeof(rm_column));
    if (!problem->team.status && count > 0)
        rm_mpi_outcome_release(problem);
    return problem->team.status;
}

int rowmerge_mpi_solve(rowmerge_mpi *problem)
{
    if (!problem)
        return -1;
    rm_mpi_outcome_release(problem);
    rm_mpi_solve(problem);
    const int status = finish(problem);
    problem->outcome.solved = true;
    if (status)
        rm_mpi_outcome_release(problem);
    return status;
}

/* Statistics that fail have changed the pieces, so they take the solution with them. */
static int require(rowmerge_mpi *problem, bool statistics, const char *caller)
{
    rm_team *team = &problem->team;
    if (!problem->outcome.solved)
        rm_team_fail(team, ROWMERGE_OUT_OF_SEQUENCE,
                     "%s needs rowmerge_mpi_solve first, and no change after it", caller);
    if (rm_team_agree(team) || !statistics || problem->outcome.has_statistics)
        return team->status;
    rm_mpi_statistics(problem);
    problem->outcome.has_statistics = true;
    if (rm_team_agree(team))
        rm_mpi_outcome_release(problem);
    return team->status;
}

static int get_by_unknown(rowmerge_mpi *problem, int64_t count, const int64_t *unknown, bool variances,
                          double *values)
{
    const int64_t width = variances ? 1 : problem->sides;
    rm_bytes items = {0};
    if (!values && count > 0 && width > 0)
        rm_team_fail(&problem->team, -4, "argument 4 is NULL");
    require(problem, variances, variances ? "rowmerge_mpi_variances" : "rowmerge_mpi_solution");
    list_unknowns(problem, count, unknown, &items, (size_t)(width + 1) * sizeof(double));
    rm_fetch(problem, width, variances ? &problem->outcome.variances : &problem->outcome.x, &items);
    for (int64_t k = 0; values && !problem->team.status && k < count; k++)
        for (int64_t side = 0; side < width; side++)
            values[side * count + k] = ((double *)items.data)[k * (width + 1) + 1 + side];
    rm_bytes_release(&problem->team, &items);
    return finish(problem);
}

int rowmerge_mpi_solution(rowmerge_mpi *problem, int64_t count, const int64_t *unknown, double *x)
{
    return problem ? get_by_unknown(problem, count, unknown, false, x) : -1;
}

int rowmerge_mpi_variances(rowmerge_mpi *problem, int64_t count, const int64_t *unknown, double *variances)
{
    return problem ? get_by_unknown(problem, count, unknown, true, variances) : -1;
}

/* `place` is that of `values` among the caller's arguments. */
static void get_by_row(rowmerge_mpi *problem, int kind, const rm_bytes *kept, int64_t width, double *values,
                       int place)
{
    const rm_spread_row *row = problem->given.rows.data;
    for (int64_t side = 0; side < width; side++) {
        for (int64_t i = 0; i < RM_COUNT(problem->given.rows, rm_spread_row) && !problem->team.status; i++) {
            if (row[i].kind == kind && values)
                *values++ = ((double *)kept->data)[i * width + side];
            else if (row[i].kind == kind)
                rm_team_fail(&problem->team, -place, "argument %d is NULL", place);
        }
    }
}

int rowmerge_mpi_residuals(rowmerge_mpi *problem, int kind, double *residuals)
{
    if (!problem)
        return -1;
    if (kind != ROWMERGE_EQUATION && kind != ROWMERGE_CONSTRAINT)
        rm_team_fail(&problem->team, -2, "argument 2 (kind) is no kind of row");
    if (!require(problem, false, __func__))
        get_by_row(problem, kind, &problem->outcome.residuals, problem->sides, residuals, 3);
    return finish(problem);
}

int rowmerge_mpi_redundancy(rowmerge_mpi *problem, double *redundancy)
{
    if (!problem)
        return -1;
    if (!require(problem, true, __func__))
        get_by_row(problem, ROWMERGE_EQUATION, &problem->outcome.redundancy, 1, redundancy, 2);
    return finish(problem);
}
